"""Each way to make a matrix."""

import logging
import threading
import warnings

import numpy as np
import pytest
from scipy import io, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import tqs
from kit import assert_close, cauchy, chain, exp_kernel, random


def test_kernel():
    points, targets, noise, lengths = random(150, 2), random(40, 2, seed=1), np.linspace(1, 2, 150), np.array([2, 3])
    assert_close(tqs.from_kernel("exp", points, nugget=1, length=2, scale=3, noise=noise, leaf=20).toarray(),
                 3 * exp_kernel(points / 2, points / 2) + np.diag(1 + noise))
    assert_close(tqs.from_kernel("exp", points, targets=targets, length=lengths).toarray(),
                 exp_kernel(targets / lengths, points / lengths))
    assert_close(tqs.from_kernel("exp", [0, 1, 3]).toarray(), exp_kernel([0, 1, 3], [0, 1, 3]))


@pytest.mark.parametrize("shape", [(90, 90), (70, 120), (1, 1), (0, 3), (3, 0), (0, 0)])
@pytest.mark.parametrize("dtype", [float, complex])
def test_dense_sparse_and_products(shape, dtype):
    entries = cauchy(*shape, dtype)
    for a in tqs.from_dense(entries), tqs.from_sparse(sparse.coo_matrix(entries)), tqs.from_products(entries):
        assert (a.shape, a.dtype) == (shape, dtype)
        assert_close(np.asarray(a), entries)
        assert_close(a @ np.ones(shape[1]), entries.sum(axis=1))


def test_dense_copies_and_takes_any_layout():
    entries = np.asfortranarray(cauchy()).astype(">f8")[::-1, ::2]
    a, want = tqs.from_dense(entries), entries.copy()
    entries[:] = 0
    assert_close(a.toarray(), want)


def test_tolerance_trades_rank_for_error(caplog):
    entries = cauchy(300, 300)
    fine, coarse = tqs.from_dense(entries), tqs.from_dense(entries, tol=1e-3)
    assert coarse.max_rank < fine.max_rank and coarse.stored < fine.stored and fine.error < coarse.error <= 1e-3
    assert np.linalg.norm(coarse.toarray() - entries, 2) <= 1e-3 * np.linalg.norm(entries, 2)
    with caplog.at_level(logging.INFO, "tqs"):
        assert tqs.from_dense(entries.astype(np.float32)).max_rank < fine.max_rank
    assert "float32" in caplog.text


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["matrix", "array"])
def test_sparse_formats(form, kind):
    entries = (10 * chain(30)).astype(np.int16)
    assert_close(tqs.from_sparse(getattr(sparse, f"{form}_{kind}")(entries)).toarray(), entries.toarray(), 0)


def test_graphs():
    nx = pytest.importorskip("networkx")
    graph = nx.MultiGraph([("a", (1, 2), {"weight": 2}), ("a", (1, 2)), ((1, 2), 3), (3, 3)])
    graph.add_node("alone")
    a = tqs.from_sparse(graph)
    assert a.names == ["a", "(1, 2)", "3", "alone"]
    assert_close(a.toarray(), [[3, -3, 0, 0], [-3, 4, -1, 0], [0, -1, 1, 0], [0, 0, 0, 0]], 0)
    assert tqs.from_sparse(graph, weight=None).trace() == 6
    assert_close(tqs.from_sparse(nx.DiGraph([(0, 1)])).toarray(), [[1, 0], [-1, 0]], 0)
    with pytest.raises(ValueError, match="same str"):
        tqs.from_sparse(nx.Graph([(1, "1")]))
    with pytest.raises(ValueError, match='"0".*"1"'):
        tqs.from_sparse(nx.Graph([(0, 1)])) + tqs.from_sparse(nx.Graph([(1, 0)]))


@pytest.mark.parametrize("dtype", [float, complex])
def test_callbacks_run_in_the_callers_thread_and_may_use_tqs(dtype):
    entries, threads = cauchy(700, 700, dtype), set()
    inner = tqs.from_dense(entries, tol=1e-6)

    def matmat(x):
        threads.add(threading.get_ident())
        return inner @ x

    a = tqs.from_products(LinearOperator(inner.shape, matmat, matmat=matmat, rmatmat=inner.rmatmat, dtype=dtype),
                          tol=1e-5)
    assert threads == {threading.get_ident()}
    assert_close(a.toarray(), entries, 1e-4)


def test_a_callbacks_exception_comes_back_as_it_is():
    failure = KeyError("mine")

    def fail(x):
        raise failure

    with pytest.raises(KeyError) as raised:
        tqs.from_products(LinearOperator((50, 50), fail, fail, dtype=float))
    assert raised.value is failure
    with pytest.raises(ValueError, match="transpose"):
        tqs.from_products(LinearOperator((90, 90), cauchy().dot, cauchy().dot))
    assert_close(tqs.from_products(aslinearoperator(chain(50))).toarray(), chain(50).toarray())


def test_files(tmp_path, monkeypatch):
    entries = cauchy(dtype=complex)
    a = tqs.from_dense(entries)
    monkeypatch.chdir(tmp_path)
    a.save("a.tqs")
    assert np.array_equal(tqs.open(tmp_path / "a.tqs").toarray(), a.toarray())
    np.save("a.npy", entries)
    assert_close(tqs.open("a.npy", tree="sss", leaf=10).toarray(), entries)
    io.mmwrite("a.mtx", chain(90))
    assert_close(tqs.open("a.mtx", like=a).toarray(), chain(90).toarray())
    (tmp_path / "edges.csv").write_text("from,to,weight\na,b,2\n")
    (tmp_path / "nodes.csv").write_text("node,capacity,leak\nb,1,5\n")
    network = tqs.open("edges.csv", directed=True, nodes="nodes.csv")
    assert network.names == ["a", "b"] and a.names is None
    assert_close(network.toarray(), [[2, 0], [-2, 5]])
    (tmp_path / "tree.nwk").write_text("((a,b),c);")
    with pytest.raises(ValueError, match="branch_length="):
        tqs.open("tree.nwk")
    assert_close(tqs.open("tree.nwk", branch_length=1).toarray(), [[2, 1, 0], [1, 2, 0], [0, 0, 1]])


@pytest.mark.parametrize("origin", [np.int64(17 * 10**17), np.int64(-17 * 10**17), np.uint64(17 * 10**18)])
def test_points_that_lose_digits_are_warned_of(origin):
    gaps = np.arange(4, dtype=origin.dtype) * origin.dtype.type(100)
    with pytest.warns(tqs.AccuracyWarning, match="subtract one origin"):
        tqs.from_kernel("exp", origin + gaps, length=100)
    exact = gaps * origin.dtype.type(2048)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_close(tqs.from_kernel("exp", origin + exact, length=204800).toarray(), exp_kernel(range(4), range(4)))


def test_a_repeated_truth_is_one():
    a = sparse.coo_matrix(([True, True, True], ([0, 0, 1], [1, 1, 0])))
    assert_close(tqs.from_sparse(a).toarray(), [[0, 1], [1, 0]])
    assert a.nnz == 3
