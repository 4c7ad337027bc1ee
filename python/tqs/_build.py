"""Matrices from data in memory."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from . import _graphs
from ._arrays import Array, coordinates, is_complex, number, numeric, real
from ._cluster import Cluster
from ._errors import log
from ._frames import Frame
from ._matrix import Matrix, build


def kernel(model: str, nugget: float, length: ArrayLike, scale: float, noise: ArrayLike | None) -> dict[str, Any]:
    """Return a kernel as requests have it."""
    if not isinstance(model, str):
        raise TypeError(f'the model must be text, such as "matern32(2)", and not a {type(model).__name__}')
    lengths = real(length, "length", [0, 1]).astype(float)
    if not lengths.all() or scale == 0:  # Go would take 0 for the default
        raise ValueError("length and scale must not be 0")
    return {"model": model, "nugget": number(nugget, "nugget"), "scale": number(scale, "scale"),
            "lengths" if lengths.ndim else "length": lengths.tolist(),
            "noise": None if noise is None else real(noise, "noise", [1])}


def from_kernel(model: str, points: ArrayLike, *, nugget: float = 0, length: ArrayLike = 1, scale: float = 1,
                noise: ArrayLike | None = None, targets: ArrayLike | None = None, tol: float | None = None,
                like: Matrix | None = None, cluster: Cluster | None = None, leaf: int | None = None,
                max_rank: int | None = None) -> Matrix:
    """Build the matrix scale·k(‖target − point‖/length) in linear time, with `nugget` added to its diagonal.

    `model` is k, such as "exp" or "2*matern32(5) + gauss(40)". `points` has a number or a row of coordinates for each
    column, and `targets` for each row; by default they are the points. `length` may have a number for each
    coordinate, and `noise` has a further nugget for each point. The other keywords are those of `from_dense`.
    """
    body = {"kernel": kernel(model, nugget, length, scale, noise), "points": coordinates(points, "points"),
            "targets": None if targets is None else coordinates(targets, "targets")}
    return build("from_kernel", body, tol, like, cluster, leaf, max_rank)


def from_dense(a: ArrayLike, *, tol: float | None = None, like: Matrix | None = None, cluster: Cluster | None = None,
               leaf: int | None = None, max_rank: int | None = None) -> Matrix:
    """Compress an array, whose entries are copied.

    `tol` bounds the relative error in the 2-norm. Without it that is 1e-10, and the matrix is built again more finely
    if an answer needs it. `like` is a matrix on whose tree, and in whose place, to build; otherwise `leaf` is the
    most rows in a leaf of the tree. `cluster` is where it is to live. It is an error to need more than `max_rank`.
    """
    entries = numeric(a, "the matrix", [2])
    return build("from_dense", {"entries": entries}, _attainable(tol, entries.dtype), like, cluster, leaf, max_rank)


def from_sparse(a: Any, *, weight: str | None = "weight", tol: float | None = None, like: Matrix | None = None,
                cluster: Cluster | None = None, leaf: int | None = None, max_rank: int | None = None) -> Matrix:
    """Write a SciPy sparse matrix down exactly, on the tree of its own graph. `tol` is for what is computed from it.

    A networkx graph gives its Laplacian, with ``str(node)`` as the names and the edges' attribute `weight`. A directed
    edge is a flow from its first node to its second, so the columns sum to zero. For the adjacency matrix, pass
    ``networkx.to_scipy_sparse_array(graph)``. The other keywords are those of `from_dense`.
    """
    entries = _graphs.Edges(a, weight).laplacian() if _graphs.is_graph(a) else _graphs.sparse_entries(a)
    return build("from_sparse", entries, tol, like, cluster, leaf, max_rank)


def from_products(a: Any, *, tol: float | None = None, like: Matrix | None = None, cluster: Cluster | None = None,
                  leaf: int | None = None, max_rank: int | None = None) -> Matrix:
    """Compress anything that scipy.sparse.linalg.aslinearoperator takes, from its products with random vectors.

    It needs products with the adjoint too. They are taken in this thread, up to 64 columns at a time, and never after
    this has returned. The keywords are those of `from_dense`.
    """
    linear = aslinearoperator(a)
    dtype = np.dtype(linear.dtype)
    _check_adjoint(linear)

    def multiply(request: Frame) -> Array:
        y = numeric((linear.rmatmat if request.body else linear.matmat)(request.arrays[0]), "a product")
        if is_complex(y) and dtype.kind != "c":
            raise ValueError(f"the operator's dtype is {dtype}, but its product is complex")
        return y

    body = {"rows": linear.shape[0], "cols": linear.shape[1], "complex": dtype.kind == "c"}
    return build("from_products", body, _attainable(tol, dtype), like, cluster, leaf, max_rank, multiply)


def _check_adjoint(linear: LinearOperator) -> None:
    """Refuse an operator with no adjoint, for which SciPy's own error says only that None is not callable."""
    try:
        linear.rmatmat(np.zeros((linear.shape[0], 1), linear.dtype))
    except (TypeError, NotImplementedError) as error:
        if isinstance(error, NotImplementedError) or "'NoneType' object is not callable" in str(error):
            raise ValueError("the operator has no adjoint; give it an rmatvec or an rmatmat") from error
        raise


def _attainable(tol: float | None, dtype: np.dtype[Any]) -> float | None:
    """Choose a tolerance for numbers of low precision. Below that lies only their rounding, which has full rank."""
    if tol is not None or dtype.kind not in "fc" or np.finfo(dtype).bits >= 64:
        return tol
    tol = 5 * float(np.finfo(dtype).eps)
    log.info("the matrix holds %s numbers, so the tolerance is %.1e; set another with tol=", dtype, tol)
    return tol
