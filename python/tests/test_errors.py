"""Exceptions, warnings and notes."""

import logging

import numpy as np
import pytest
import scipy.linalg
from numpy.linalg import LinAlgError
from scipy import sparse

import tqs
from kit import assert_close, cauchy, random, run_script

FAILURES = {
    ValueError: [
        "a @ np.ones(3)", "np.ones(3) @ a", "a @ np.ones((90, 1, 1))", "a @ np.full(90, np.nan)", "a @ 2", "a * np.inf",
        "a @ np.full((90, 64), np.inf)", "a + sparse.eye(3)", "a @ tqs.from_dense(np.eye(3))", "a.norm(1)",
        "a.solve(np.ones(90), 'X')", "a.factor('fast')", "a.shift([1, 2])", "a.eigs(3)", "a.sample()", "a.lyap([1, 2])",
        "tqs.from_dense([1, 2])", "tqs.from_dense([[np.nan]])", "tqs.from_dense([[1]], tol=0)", "a.compress(2)",
        "tqs.from_dense(np.ones((2, 3))).factor()", "tqs.from_dense(np.eye(3), like=a)", "tqs.connect()",
        "tqs.from_kernel('nonsense', [1])", "tqs.from_kernel('exp', [1j])", "tqs.from_kernel('exp', [1], length=0)",
        "tqs.from_kernel('exp', [1, 2], noise=[1])", "a @ np.ma.masked_less(np.arange(90), 1)", "tqs.open('missing')",
        "tqs.simulate(a, dt=-1, steps=1)", "tqs.simulate(a, dt=1, steps=1, x0={'nowhere': 1})",
        "tqs.simulate(a, dt=1, steps=1, equations=\"x' = y\")", "tqs.GaussianProcess([1, 2], [1])",
        "tqs.simulate(a, dt=1, steps=1, equations=\"x' = y\", values={'y': [1]})",
        "tqs.from_kernel('exp', [0], nugget=np.complex128(1j))", "tqs.from_kernel('exp', [0], scale=1 + 1j)",
        "tqs.steady(a, hold={0: np.complex128(1j)})", "a.lstsq(np.ones(90), np.complex64(1j))",
        "tqs.GaussianProcess([1], [1], mean='median')",
        "tqs.from_products(sparse.linalg.LinearOperator((5, 5), lambda x: x, dtype=float))",
    ],
    TypeError: [
        "a @ 'text'", "a @ None", "a + 1", "np.eye(90) + a", "a ** 0.5", "a / a", "tqs.from_sparse(np.eye(2))",
        "tqs.from_dense(sparse.eye(2))", "tqs.from_products('text')", "tqs.from_kernel(len, [1])", "tqs.open(3)",
        "tqs.from_dense([[1]], like=3)", "tqs.from_dense([[1]], cluster='host:1')", "tqs.open('a', colour=1)",
        "tqs.from_kernel('exp', [0], nugget='1')",
    ],
    LinAlgError: [
        "tqs.from_dense(np.ones((40, 40))).factor()", "tqs.from_dense(-np.eye(3)).sample()", "tqs.lyap(np.eye(3), 1)",
        "a.compress(max_rank=1)", "tqs.simulate(a, dt=1, steps=3, equations=\"x' = 1 + x*x\")",
    ],
    FileNotFoundError: ["tqs.open('missing.tqs')", "tqs.open('missing.csv')", "a.save('missing/a.tqs')"],
    ZeroDivisionError: ["a / 0"],
}


@pytest.mark.parametrize("kind, call", [(kind, call) for kind, calls in FAILURES.items() for call in calls])
def test_failures_leave_the_matrix_usable(kind, call):
    a = tqs.from_dense(cauchy())
    with pytest.raises(kind) as raised:
        eval(call, {"a": a, "np": np, "sparse": sparse, "tqs": tqs})
    assert isinstance(raised.value, LinAlgError) == (kind is LinAlgError)
    assert "--" not in str(raised.value)
    assert_close(a @ np.ones(90), cauchy().sum(axis=1))


def test_a_warning_names_the_callers_line():
    factors = tqs.from_dense(cauchy(200, 200), tol=1e-3).factor()
    with pytest.warns(tqs.AccuracyWarning, match="digits") as caught:
        factors.solve(random(200))
    assert [warning.filename for warning in caught] == [__file__]
    assert "--" not in str(caught[0].message)


def test_a_spoilt_answer_is_built_again_with_a_note(caplog):
    entries = scipy.linalg.hilbert(200) + 1e-8 * np.eye(200)
    with caplog.at_level(logging.INFO, "tqs"):
        x = tqs.from_dense(entries).factor().solve(random(200))
    assert "built again" in caplog.text
    assert_close(x, np.linalg.solve(entries, random(200)), 1e-6)


def test_lack_of_memory_fails_one_call():
    run_script("""
        import pytest
        a = tqs.from_kernel("exp", np.arange(6000.0))
        for call in a.toarray, lambda: tqs.from_dense(np.zeros((4000, 4000))), lambda: a.sample(10**9):
            with pytest.raises(MemoryError):
                call()
        assert a.trace() == 6000
    """, TQS_MEMORY="100MiB")
