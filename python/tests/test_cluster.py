"""Matrices on workers."""

import numpy as np
import pytest

import tqs
from kit import cauchy, chain, random


def answers():
    points, b = random(600, 2), random(600, 8)
    a = tqs.from_kernel("exp", points, nugget=1)
    return a, [a @ b, a.factor().solve(b), (a + chain(600)).diagonal(), a.logdet(),
               tqs.from_products(cauchy(dtype=complex)).toarray(),
               tqs.GaussianProcess(points, b[:, 0]).log_likelihood("exp", nugget=1),
               tqs.simulate(-chain(300), dt=0.1, steps=5, inject={0: 1}).x]


def test_three_workers_give_the_same_bits(three_workers):
    here, want = answers()
    with tqs.connect(three_workers, workers=3) as cluster:
        assert len(cluster.workers) == 3
        there, got = answers()
        assert "cluster" in repr(there) and "cluster" in repr(there + here) and "cluster" not in repr(here + there)
    assert all(map(np.array_equal, got, want))
    with pytest.raises(ValueError, match="cluster has been closed"):
        there.trace()
    assert "cluster" not in repr(tqs.from_dense([[1]]))


def test_a_matrix_keeps_its_cluster():
    a = tqs.from_dense(cauchy(), cluster=tqs.connect(workers=2))
    assert "cluster" in repr(tqs.from_sparse(chain(90), like=a))
    assert np.array_equal(a.toarray(), tqs.from_dense(cauchy()).toarray())


def test_secret(start_workers):
    secret = "0123456789abcdef" * 2
    address = start_workers(1, TQS_SECRET=secret)
    with tqs.connect(address, secret=secret):
        assert tqs.from_dense([[2]]).trace() == 2
    with pytest.raises((ValueError, RuntimeError), match="secret"):
        tqs.connect(address, wait=0.3)
