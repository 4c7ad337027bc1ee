"""Results that stay in TQS form, and figures."""

import copy
import pickle

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

import tqs
from kit import assert_close, cauchy, chain, exp_kernel, random

EXPRESSIONS = ["a + b", "a - b", "b - a", "a @ b", "b @ a", "a.T", "a.H", "-a", "2 * a", "a * 1j", "a / 4",
               "np.float32(2) * a", "np.complex128(1j) * a", "a * np.array(3)", "sum([a, a])"]


def operands(kind):
    points = random(90, 2)
    dense = {"complex": 2j * cauchy(dtype=complex), "kernel": exp_kernel(points, points)}.get(kind, chain(90).toarray())
    return {"complex": lambda: tqs.from_dense(dense, leaf=7), "kernel": lambda: tqs.from_kernel("exp", points),
            "exact": lambda: tqs.from_sparse(chain(90)), "matrix": lambda: chain(90),
            "array": lambda: sparse.coo_array(chain(90))}[kind](), dense


@pytest.mark.parametrize("kind", ["complex", "kernel", "exact", "matrix", "array"])
@pytest.mark.parametrize("dtype", [float, complex])
def test_operators_on_any_trees(kind, dtype):
    entries = cauchy(dtype=dtype)
    a, (b, dense) = tqs.from_dense(entries), operands(kind)
    for expression in EXPRESSIONS:
        got = eval(expression, {"np": np, "a": a, "b": b})
        assert isinstance(got, tqs.Matrix), expression
        assert_close(got.toarray(), eval(expression.replace(".H", ".conj().T"), {"np": np, "a": entries, "b": dense}))
    assert_close(a.solve(b, "H").toarray(), np.linalg.solve(entries.conj().T, dense))


def test_products_of_other_shapes():
    left, right = cauchy(50, 90), cauchy(90, 130)
    a = tqs.from_dense(left)
    for b in tqs.from_dense(right), tqs.from_dense(right, like=a), sparse.csr_matrix(right):
        assert_close((a @ b).toarray(), left @ right)
    assert_close((a @ a.T).toarray(), left @ left.T)
    assert_close((a @ chain(90)).toarray(), left @ chain(90).toarray())


def test_a_moved_operand_keeps_its_error():
    coarse = tqs.from_dense(cauchy(200, 200), tol=1e-3)
    assert (tqs.from_dense(np.eye(200), leaf=11) + coarse).error > coarse.error / 10


@pytest.mark.parametrize("dtype", [float, complex])
def test_functions_and_figures(dtype):
    entries = cauchy(dtype=dtype)
    a = tqs.from_dense(entries)
    for power in -2, 0, 1, 3, 4:
        assert_close((a ** power).toarray(), np.linalg.matrix_power(entries, power) if power else np.eye(90))
    assert_close(a.inv().toarray(), np.linalg.inv(entries))
    assert_close(a.expm(-0.1).toarray(), scipy.linalg.expm(-0.1 * entries))
    assert_close(a.expm(0.1j, tol=1e-5).toarray(), scipy.linalg.expm(0.1j * entries), 1e-4)
    assert_close(a.shift(2j).toarray(), entries + 2j * np.eye(90))
    assert_close(a.shift(range(90)).toarray(), entries + np.diag(range(90)))
    assert_close(a.diagonal(), entries.diagonal())
    assert_close(a.trace(), entries.trace())
    assert_close(a.slogdet(), np.linalg.slogdet(entries))
    assert_close(a.logdet(), np.linalg.slogdet(entries)[1])
    assert_close(a.norm(), np.linalg.norm(entries))
    assert_close(a.norm(2), np.linalg.norm(entries, 2), 0.1)
    assert_close(a.cond(), np.linalg.cond(entries), 0.2)
    assert a.compress(1e-2).max_rank < a.max_rank


def test_roots_and_samples():
    entries = exp_kernel(range(8), range(8))
    a = tqs.from_dense(entries)
    assert_close(a.sqrtm().toarray(), scipy.linalg.sqrtm(entries).real)
    assert_close(np.cov(a.sample(20000, seed=1)), entries, 0.05)
    assert np.array_equal(a.sample(seed=2), a.sample(seed=2)) and a.sample().shape == (8,)
    assert not np.array_equal(a.sample(), a.sample())


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, tqs.from_dense])
def test_modes_and_matrix_equations(form):
    k, mass = chain(40, leak=1).toarray(), np.linspace(1, 2, 40)
    for given in mass, form(np.diag(mass) + 0.01 * k):
        m = np.diag(mass) + (given is not mass) * 0.01 * k
        values, vectors = tqs.eigs(sparse.csr_matrix(k), 3, mass=given)
        assert_close(values, scipy.linalg.eigvalsh(k, m)[:3])
        assert_close(k @ vectors, m @ vectors * values)
    assert_close(tqs.eigs(form(k), 1, near=100).values, np.linalg.eigvalsh(k)[-1:])
    a = np.eye(40, k=1) - k
    assert_close(tqs.lyap(form(a), form(k)), scipy.linalg.solve_continuous_lyapunov(a, -k))
    assert_close(tqs.from_sparse(-chain(40, 1)).lyap(form(k)).toarray(), np.eye(40) / 2)
    assert_close(tqs.care(form(a), mass, 2),
                 scipy.linalg.solve_continuous_are(a, np.diag(mass ** 0.5), 2 * np.eye(40), np.eye(40)))


def test_repr_copy_and_close():
    with tqs.from_dense(cauchy()) as a:
        assert repr(a).startswith("<tqs.Matrix 90×90 float64, max_rank=")
        assert copy.copy(a) is a and copy.deepcopy([a])[0] is a
        with pytest.raises(TypeError, match="save"):
            pickle.dumps(a)
    a.close()
    assert "closed" in repr(a)
    with pytest.raises(ValueError, match="closed"):
        a @ np.ones(90)
