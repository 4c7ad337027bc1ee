"""The child's life: interrupts, memory, threads, deaths and forks."""

import gc
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tqs
from kit import (assert_close, chain, child_pid, eventually, has_ended, linux_only, memory, random, run_script,
                 start_script)
from tqs import _child, _current

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals or fork")
# Hours of work, in little memory.
ENDLESS = "tqs.simulate(a, dt=1e-9, steps=10**10, every=10**9)"


@posix_only
def test_ctrl_c_cancels_the_call_alone():
    run_script(f"""
        import pytest, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        a, x = tqs.from_kernel("exp", np.arange(5000.0)), np.ones((5000, 4))
        want = a @ x

        def interrupt(after, work):
            with pytest.raises(KeyboardInterrupt):
                threading.Timer(after, os.killpg, (0, signal.SIGINT)).start()  # as a terminal does
                while True:
                    work()
            assert np.allclose(a @ x, want, rtol=1e-12)

        sys.unraisablehook = lambda lost: threading.Timer(0.01, os.killpg, (0, signal.SIGINT)).start()
        interrupt(0.2, lambda: {ENDLESS})
        for k in range(40):
            interrupt(k * 2e-4, lambda: (a @ (2 * x), a.shift(x[:, 0])))
    """)


@linux_only
def test_collection_frees_memory():
    a = tqs.from_kernel("exp", np.arange(200000.0))
    size, held = 8 * a.stored, memory()
    assert size > 20 << 20
    cycle = [a, a.factor()]
    cycle.append(cycle)
    del a, cycle
    gc.collect()
    eventually(lambda: memory() < held - size * 0.8)


@linux_only
def test_shared_memory_is_reused_and_given_back():
    a, x, arena = tqs.from_sparse(chain(1000)), random(1000, 500), _current.child().arena.descriptor
    eventually(lambda: os.fstat(arena).st_blocks == 0)
    for _ in range(8):
        a @ x
    assert x.nbytes <= 512 * os.fstat(arena).st_blocks <= 5 * x.nbytes
    eventually(lambda: os.fstat(arena).st_blocks == 0)
    assert_close(a @ x, chain(1000) @ x)


@linux_only
def test_under_a_limit_on_addresses():
    run_script("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (16 << 30, 16 << 30))  # the child then runs below a supervisor
        x = np.ones((3, 9000))
        assert np.array_equal(tqs.from_dense(2 * np.eye(3)) @ x, 2 * x)
    """)


def test_without_shared_memory():
    run_script("""
        vars(os).pop("memfd_create", None)
        x = np.arange(3e5).reshape(3, -1) * (1 + 1j)
        assert np.array_equal(tqs.from_dense(2 * np.eye(3)) @ x, 2 * x)
    """)


@linux_only
@pytest.mark.parametrize("work", ["time.sleep(60)", ENDLESS, "os.fork() or os.close(1) or os.close(2); time.sleep(60)"])
def test_the_child_ends_with_a_killed_parent(work):
    with start_script(f"""
        a = tqs.from_dense(-np.eye(50))
        import threading
        threading.Timer(0.1, print, [tqs._current.child().process.pid], dict(flush=True)).start()
        {work}
    """) as parent:
        try:
            pid = int(parent.stdout.readline())
            parent.kill()
            eventually(lambda: has_ended(pid), 5)
        finally:
            os.killpg(parent.pid, signal.SIGKILL)


def test_threads_share_a_matrix():
    entries = chain(5000)
    a = tqs.from_sparse(entries)
    factors = a.factor()

    def work(seed):
        x = random(5000, seed % 3 + 1, seed=seed)
        assert_close(a @ x, entries @ x)
        assert_close(entries @ factors.solve(x), x)
        assert_close((a * seed).trace(), seed * entries.diagonal().sum())

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(60)))


@posix_only
def test_a_dead_child_is_a_clear_error():
    a = tqs.from_dense(-np.eye(50))
    threading.Timer(0.2, os.kill, (child_pid(), signal.SIGKILL)).start()
    with ThreadPoolExecutor(3) as pool:
        for waiting in [pool.submit(eval, ENDLESS, {"tqs": tqs, "a": a}) for _ in range(3)]:
            with pytest.raises(tqs.ChildError, match="signal 9"):
                waiting.result(30)
    fresh = tqs.from_dense(np.eye(50))
    for call in a.trace, lambda: fresh + a:
        with pytest.raises(tqs.ChildError, match="lost"):
            call()
    assert fresh.trace() == 50


@posix_only
def test_fork():
    run_script("""
        import pytest, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        a, x = tqs.from_dense(np.eye(3)), np.ones((3, 9000))
        a @ x
        if os.fork() == 0:
            with pytest.raises(tqs.ChildError, match="fork"):
                a @ x
            del a
            assert np.array_equal(tqs.from_dense(2 * np.eye(3)) @ x, 2 * x)
            sys.exit()
        assert os.wait()[1] == 0 and np.array_equal(a @ x, x)
    """)


@linux_only
def test_the_child_has_no_socket():
    folder = f"/proc/{child_pid()}/fd"
    with tqs.connect(workers=2):
        tqs.from_dense(np.eye(100)).trace()
        eventually(lambda: not any("socket" in os.path.realpath(f"{folder}/{name}") for name in os.listdir(folder)))


def test_a_child_that_cannot_serve_says_why(monkeypatch, tmp_path):
    with monkeypatch.context() as patch, pytest.raises(RuntimeError, match="one release"):
        patch.setattr(_child, "PROTOCOL", 0)
        _child.Child()
    monkeypatch.setenv("TQS_MEMORY", "plenty")
    with pytest.raises(tqs.ChildError, match="status 1 .*TQS_MEMORY"):
        _child.Child()
    monkeypatch.setenv("TQS_COORD", str(tmp_path / "missing"))
    with pytest.raises(tqs.ChildError, match="TQS_COORD"):
        _child.Child()
