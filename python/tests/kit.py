"""Matrices, comparisons and processes that the tests share."""

import os
import subprocess
import sys
import textwrap
import time

import numpy as np
import pytest
from scipy import sparse

from tqs import _current

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def assert_close(got, want, tol=1e-8):
    want = np.asarray(want)
    assert np.shape(got) == want.shape
    assert np.iscomplexobj(got) == np.iscomplexobj(want)
    assert np.linalg.norm(np.ravel(got - want)) <= tol * np.linalg.norm(np.ravel(want))


def random(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def cauchy(rows=90, cols=90, dtype=float):
    """An unsymmetric, well-conditioned matrix of low ranks."""
    i, j = np.ogrid[:rows, :cols]
    return 1 / (i - j + (0.5 + 0.3j if dtype is complex else 0.5)) + 5 * np.eye(rows, cols)


def exp_kernel(targets, points):
    x, y = (np.reshape(p, (len(p), -1)) for p in (targets, points))
    return np.exp(-np.linalg.norm(x[:, None] - y, axis=2))


def chain(n, leak=0.1):
    """The conductances of a path."""
    return sparse.diags([-1.0, 2 + leak, -1.0], [-1, 0, 1], shape=(n, n), format="csr")


def child_pid():
    return _current.child().process.pid


def memory(field="VmRSS"):
    """Return a figure of the child's, in bytes."""
    with open(f"/proc/{child_pid()}/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith(field))


def has_ended(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def eventually(condition, seconds=15):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start_script(text, **environment):
    """Start a program that has numpy as np, and tqs."""
    source = "import os, sys, time\nimport numpy as np, tqs\n" + textwrap.dedent(text)
    return subprocess.Popen([sys.executable, "-c", source], env={**os.environ, **environment}, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True)


def run_script(text, **environment):
    """Run one that must succeed in silence on its standard error, and return what it printed."""
    with start_script(text, **environment) as script:
        try:
            printed, errors = script.communicate(timeout=60)
        finally:
            script.kill()
    assert (script.returncode, errors) == (0, ""), errors
    return printed
