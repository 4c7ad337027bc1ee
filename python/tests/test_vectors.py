"""Products and solves with arrays."""

import numpy as np
import pytest
from scipy.sparse import linalg

import tqs
from kit import assert_close, cauchy, chain, exp_kernel, random

LAYOUTS = {
    "list": np.ndarray.tolist, "fortran": np.asfortranarray, "reversed": lambda x: x[::-1],
    "strided": lambda x: np.repeat(x, 2, axis=-1)[..., ::2], "broadcast": lambda x: np.broadcast_to(x[:1], x.shape),
    **{kind: lambda x, kind=kind: x.astype(kind) for kind in (">f8", "f2", "f4", "g", "u1", ">i4", "?", "O")},
    "complex": lambda x: x * (1 + 2j), "complex64": lambda x: (x * 1j).astype(">c8"),
}


@pytest.fixture(scope="module", params=[float, complex])
def wide(request):
    entries = cauchy(70, 90, request.param)
    return tqs.from_dense(entries), entries


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("columns", [(), (1,), (0,), (3,), (64,)])  # the last goes through shared memory
def test_any_array_from_either_side(wide, layout, columns):
    a, entries = wide
    x, y = (LAYOUTS[layout](np.abs(np.round(2 * random(*shape)))) for shape in ((90, *columns), (*columns, 70)))
    kind = complex if layout.startswith("complex") else float
    assert_close(a @ x, entries @ np.asarray(x, kind))
    if np.shape(y)[-1] == 70:  # an empty list has lost its width
        assert_close(y @ a, np.asarray(y, kind) @ entries)


def test_scipys_own_methods(wide):
    a, entries = wide
    x, y = random(90, 2), random(70, 2)
    assert linalg.aslinearoperator(a) is a
    assert_close(a.matvec(x[:, 0]), entries @ x[:, 0])
    assert_close(a.rmatvec(y[:, :1]), entries.conj().T @ y[:, :1])
    assert_close(a.matmat(x), entries @ x)
    assert_close(a.rmatmat(y), entries.conj().T @ y)
    other = linalg.aslinearoperator(entries)
    assert_close((a - 2 * other) @ x, -entries @ x)
    assert_close((other.H @ a) @ x, entries.conj().T @ entries @ x)
    assert_close((a @ other.H) @ y, entries @ entries.conj().T @ y)


def test_a_result_is_the_callers_own():
    a, x = tqs.from_sparse(chain(10000)), random(10000)
    first = a @ x
    a @ (2 * x)
    assert first.flags.writeable
    assert_close(first, chain(10000) @ x)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("b", [random(90), random(90, 0), random(90, 64), random(90, 64) * (1 + 1j)])
def test_solves(dtype, b):
    entries = cauchy(dtype=dtype)
    a, inverse = tqs.from_dense(entries), np.linalg.inv(entries)
    factors = a.factor()
    for trans, want in ("N", inverse), ("T", inverse.T), ("H", inverse.conj().T):
        assert_close(factors.solve(b, trans), want @ b)
        assert_close(a.solve(b, trans=trans), want @ b)
    a.close()
    assert_close(factors @ b, inverse @ b)
    assert_close(b.T @ factors, b.T @ inverse)
    assert_close(factors.H @ random(90), inverse.conj().T @ random(90))
    assert_close(factors.slogdet(), np.linalg.slogdet(entries))
    assert_close(factors.logdet(), np.linalg.slogdet(entries)[1])


def test_least_squares(wide):
    a, entries = wide
    b, tall = random(70), entries.T
    assert_close(a.lstsq(b), np.linalg.lstsq(entries, b, rcond=None)[0])
    assert_close(a.T.lstsq(random(90, 2), ridge=2),
                 np.linalg.solve(tall.conj().T @ tall + 2 * np.eye(70), tall.conj().T @ random(90, 2)))


@pytest.mark.parametrize("iteration", [linalg.cg, linalg.gmres])
def test_coarse_factors_precondition(iteration):
    points, b = random(500, 2), random(500)
    a = tqs.from_kernel("exp", points, nugget=0.1)
    x, info = iteration(a, b, M=a.compress(1e-3).factor(), maxiter=15, atol=0)
    assert info == 0
    assert_close(exp_kernel(points, points) @ x + 0.1 * x, b, 1e-4)


def test_coarse_factors_may_hide_a_singular_matrix():
    points = np.linspace(0, 1, 400)
    factors = tqs.from_kernel("matern52", points, nugget=1e-9, tol=1e-3).factor()
    assert np.isfinite(factors @ points).all()
    with pytest.warns(tqs.AccuracyWarning):
        factors.solve(points)


def test_methods():
    a = tqs.from_sparse(chain(200))
    assert "elimination" in a.factor().method
    iterating = a.factor("iterative")
    assert iterating.method in ("conjugate-gradients", "gmres")
    assert_close(chain(200) @ iterating.solve(random(200)), random(200))
