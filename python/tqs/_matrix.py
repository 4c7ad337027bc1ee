"""The TQS matrix."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from . import _graphs
from ._arrays import Array, Path, absolute, choice, is_complex, is_scalar, number, numeric, pair, real, solver_number
from ._child import Handle
from ._cluster import Cluster, new_handle
from ._errors import ChildError
from ._factors import Factors
from ._frames import Frame
from ._operator import Operator, SignAndLog

# The functions in which SciPy's releases dispatch a sparse matrix's product.
_SPARSE_PRODUCTS = ("__mul__", "_mul_dispatch", "_matmul_dispatch")


class Eigenpairs(NamedTuple):
    """Eigenvalues, which rise, and a column of `vectors` for each. Those are orthonormal under the mass."""

    values: Array
    vectors: Array


class Matrix(Operator):
    """A real or complex matrix in TQS form, from `from_kernel`, `from_dense`, `from_sparse`, `from_products` or `open`.

    With an array, ``@`` gives an array. With another Matrix or a SciPy sparse matrix, ``@``, ``+`` and ``-`` give a
    Matrix on this one's tree; so do multiples, ``**``, ``.T`` and ``.H``. It never changes, but that an answer may
    have it built again more finely. Threads may share it.
    """

    _APPLY = "multiply"

    def __init__(self, handle: Handle, reply: Frame) -> None:
        super().__init__(handle, (reply.body["rows"], reply.body["cols"]), reply.body["complex"])

    def _derive(self, op: str, **body: Any) -> Matrix:
        body = {key: value._handle if isinstance(value, Matrix) else value for key, value in body.items()}
        return Matrix(*self._handle.make(op, **body))

    @property
    def max_rank(self) -> int:
        """The largest rank of any edge of the tree."""
        return self._handle.call("describe").body["max_rank"]

    @property
    def stored(self) -> int:
        """The count of real numbers in the TQS form."""
        return self._handle.call("describe").body["stored"]

    @property
    def error(self) -> float:
        """An estimate of the form's relative error in the 2-norm; 0 if it is exact."""
        return float(self._handle.call("describe").body["error"])

    @property
    def names(self) -> list[str] | None:
        """The name of each row, if it is a network's node or a phylogeny's tip. Arrays go by this order."""
        return self._handle.call("names").body

    def __repr__(self) -> str:
        try:
            figures = "max_rank={max_rank}, stored={stored}, error={error:.1g}".format(
                **self._handle.call("describe").body)
        except (ValueError, ChildError):
            figures = "closed"
        place = ", on a cluster" if self._handle.cluster else ""
        return f"<tqs.Matrix {self.shape[0]}×{self.shape[1]} {self.dtype}, {figures}{place}>"

    def factor(self, solver: str = "direct") -> Factors:
        """Factor a square matrix once, for any number of solves.

        For a sparse matrix whose factors would fill in, `solver` may be "iterative", or "auto" to choose.
        A matrix with a `tol` of 1e-5 or more is factored even if its error could hide a singular one.
        """
        handle, _ = self._handle.make("factor", solver=solver_number(solver))
        return Factors(handle, self.shape, is_complex(self))

    def solve(self, b: Any, trans: str = "N") -> Any:
        """Solve A·x = b. `trans` may be "T" for Aᵀ, or "H" for Aᴴ.

        An array gives an array, and the factors are kept for the next. A Matrix or a sparse matrix gives a Matrix.
        """
        if not _is_matrix(b):
            self._check_square("has a solve; use lstsq")
            return self._map("solve", b, trans, inverse=True)
        if choice("trans", trans, ("N", "T", "H")):
            return (self.T if trans == "T" else self.H).solve(b)
        return self._derive("solve_matrix", b=_as_operand(b, self, "solve"))

    def lstsq(self, b: ArrayLike, ridge: float = 0) -> Array:
        """Return the x that minimises ‖A·x − b‖² + ridge·‖x‖², or for a wide A and no ridge the shortest solution."""
        return self._map("lstsq", b, inverse=True, ridge=number(ridge, "ridge"))

    def inv(self) -> Matrix:
        """Return A⁻¹."""
        return self._derive("inv")

    def expm(self, t: complex = 1, *, tol: float | None = None) -> Matrix:
        """Return the exponential of t·A."""
        return self._derive("expm", t=pair(t), **accuracy(tol))

    def sqrtm(self, *, tol: float | None = None) -> Matrix:
        """Return the principal square root of a real matrix that has no negative eigenvalue."""
        return self._derive("sqrtm", **accuracy(tol))

    def shift(self, by: ArrayLike) -> Matrix:
        """Return A + by·I exactly, for a number, or for a vector with one for each diagonal entry."""
        if is_scalar(by):
            return self._derive("shift", by=pair(by))
        return self._derive("shift_diagonal", by=numeric(by, "the shift", [1]))

    def compress(self, tol: float | None = None, *, max_rank: int | None = None) -> Matrix:
        """Return A with the least ranks that keep its relative error within `tol`."""
        return self._derive("compress", **accuracy(tol, max_rank))

    def lyap(self, q: Any, *, tol: float | None = None) -> Matrix:
        """Solve A·X + X·Aᵀ + Q = 0 for a stable A. Q is any matrix, its diagonal, or a number times the identity."""
        return self._derive("lyap", q=self._square_operand(q, "q"), **accuracy(tol))

    def care(self, g: Any, q: Any, *, tol: float | None = None) -> Matrix:
        """Solve Aᵀ·X + X·A − X·G·X + Q = 0 for the X that makes A − G·X stable. G and Q are as in `lyap`."""
        return self._derive("care", g=self._square_operand(g, "g"), q=self._square_operand(q, "q"), **accuracy(tol))

    def eigs(self, k: int = 6, *, near: float = 0, mass: Any = None) -> Eigenpairs:
        """Return the k solutions of A·x = λ·M·x whose λ lie nearest a number, for a real symmetric A.

        `mass` is M: any matrix, its diagonal, or "capacity" for those of a network that came from a file.
        """
        values, vectors = self._handle.call(
            "eigs", count=operator.index(k), near=number(near, "near"), mass=mass_of(mass, self)).arrays
        return Eigenpairs(values[:, 0], vectors)

    def sample(self, count: int | None = None, *, seed: int | None = None) -> Array:
        """Draw a vector from N(0, A), or `count` columns. Without a `seed`, each call draws anew."""
        seed = int(np.random.default_rng().integers(1 << 63)) if seed is None else operator.index(seed)
        drawn = self._handle.call("sample", count=1 if count is None else operator.index(count), seed=seed).arrays[0]
        return drawn[:, 0] if count is None else drawn

    def slogdet(self) -> SignAndLog:
        """Return the sign or phase of det A, and log|det A|."""
        return self._determinant(self._handle.call("logdet"))

    def logdet(self) -> float:
        """Return log|det A|."""
        return self.slogdet().logabsdet

    def diagonal(self) -> Array:
        """Return the diagonal."""
        return self._handle.call("diagonal").arrays[0][:, 0]

    def trace(self) -> float | complex:
        """Return the sum of the diagonal."""
        return self._number(self._handle.call("trace").arrays[0].item())

    def norm(self, ord: str | int = "fro") -> float:
        """Return the Frobenius norm, or with 2 an estimate of the largest singular value, good to a few per cent."""
        if ord not in ("fro", 2):
            raise ValueError(f'ord is {ord!r}; it must be "fro" or 2')
        return self._handle.call("norm2" if ord == 2 else "frobenius").arrays[0].item()

    def cond(self) -> float:
        """Estimate the condition number in the 2-norm."""
        return self._handle.call("cond").arrays[0].item()

    def toarray(self) -> Array:
        """Return all the entries."""
        return self._handle.call("dense").arrays[0]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        # SciPy leaves ``sparse @ a`` to this class only if a does not look like an array.
        caller = sys._getframe(1)
        if caller.f_code.co_name in _SPARSE_PRODUCTS and caller.f_globals["__name__"].startswith("scipy.sparse."):
            return np.empty((), object)
        if copy is False:
            raise ValueError("a tqs.Matrix has no array of entries to share")
        return np.asarray(self.toarray(), dtype)

    def save(self, path: Path) -> None:
        """Write a .tqs file, which `open` and the command read. It appears whole or not at all."""
        self._handle.call("save", path=absolute(path))

    def _transpose(self) -> Matrix:
        return self._derive("transpose", conjugate=False)

    def _adjoint(self) -> Matrix:
        return self._derive("transpose", conjugate=True)

    @property
    def T(self) -> Matrix:
        """The transpose."""
        return self._transpose()

    @property
    def H(self) -> Matrix:
        """The conjugate transpose."""
        return self._adjoint()

    def dot(self, x: Any) -> Any:
        """Return ``self @ x``, or the multiple if x is a number."""
        if is_scalar(x):
            return self._derive("scale", by=pair(x))
        return self._derive("product", b=_as_operand(x, self, "product")) if _is_matrix(x) else super().dot(x)

    def _dot_from_left(self, x: Any) -> Any:
        return (self.T @ x.T).T if sparse.issparse(x) else super()._dot_from_left(x)

    def _sum(self, alpha: int, beta: int, b: Any) -> Any:
        if _is_matrix(b):
            return self._derive("add", alpha=alpha, beta=beta, b=_as_operand(b, self))
        if isinstance(b, LinearOperator):
            return LinearOperator.__add__(self if alpha == 1 else -self, b if beta == 1 else -b)
        if is_scalar(b) and b == 0:  # as sum() starts
            return self * alpha
        raise TypeError(f"a {type(b).__name__} cannot be added to a tqs.Matrix; "
                        "use shift for the diagonal, or from_dense(b, like=a)")

    def __add__(self, b: Any) -> Any:
        return self._sum(1, 1, b)

    def __radd__(self, b: Any) -> Any:
        return self._sum(1, 1, b)

    def __sub__(self, b: Any) -> Any:
        return self._sum(1, -1, b)

    def __rsub__(self, b: Any) -> Any:
        return self._sum(-1, 1, b)

    def __neg__(self) -> Matrix:
        return self * -1

    def __truediv__(self, by: complex) -> Matrix:
        if pair(by) == (0, 0):
            raise ZeroDivisionError("division of a tqs.Matrix by zero")
        return self * (1 / complex(by))

    def __pow__(self, power: int) -> Matrix:
        self._check_square("has powers")
        if operator.index(power) < 0:
            return self.inv() ** -power
        if power <= 1:
            return self * 1 if power else self._square_operand(1, "the identity")
        half = self ** (power // 2) if power > 3 else self
        return half @ half @ self if power % 2 else half @ half

    def _check_square(self, purpose: str) -> None:
        if self.shape[0] != self.shape[1]:
            raise ValueError(f"the matrix is {self.shape[0]}×{self.shape[1]}, and only a square one {purpose}")

    def _square_operand(self, b: Any, what: str) -> Matrix:
        """Return an operand of this one's size, which may be given as its diagonal or as a number."""
        self._check_square("can be in this equation")
        if not _is_matrix(b) and not _graphs.is_graph(b) and np.ndim(b) < 2:
            diagonal = real(b, what, [0, 1]).astype(float)
            b = sparse.diags(diagonal if diagonal.ndim else np.full(self.shape[0], diagonal))
        return _as_operand(b, self)


def mass_of(mass: Any, a: Matrix | None = None) -> dict[str, Any]:
    """Return a mass as requests have it. One that is not a Matrix yet is built on the tree of a, if that is known."""
    if mass is None or (isinstance(mass, str) and mass == "capacity"):
        return {"capacity": mass is not None}
    if not _is_matrix(mass) and np.ndim(mass) == 1:
        return {"diagonal": real(mass, "mass")}
    return {"matrix": (_as_operand(mass) if a is None else a._square_operand(mass, "mass"))._handle}


def _as_operand(b: Any, like: Matrix | None = None, role: str = "sum") -> Matrix:
    """Return a second operand. One that is not a Matrix yet is built on the tree that its role beside `like` needs."""
    if isinstance(b, Matrix):
        return b
    if _graphs.is_graph(b):
        op, body = "from_sparse", _graphs.Edges(b, "weight").laplacian()
    elif sparse.issparse(b):
        op, body = "from_sparse", _graphs.sparse_entries(b)
    else:
        op, body = "from_dense", {"entries": numeric(b, "the matrix", [2])}
    return build(op, {**body, "role": role}, like=like)


def _is_matrix(x: object) -> bool:
    return isinstance(x, Matrix) or sparse.issparse(x)


def accuracy(tol: float | None, max_rank: int | None = None) -> dict[str, Any]:
    """Return the fields of a request that say what its result is held to."""
    return {"tol": None if tol is None else number(tol, "tol"), "maxrank": operator.index(max_rank or 0)}


def build(op: str, body: dict[str, Any], tol: float | None = None, like: Matrix | None = None,
          cluster: Cluster | None = None, leaf: int | None = None, max_rank: int | None = None,
          callback: Callable[[Frame], Array] | None = None) -> Matrix:
    """Run an operation that makes a matrix from data, with the options that all of those take."""
    if like is not None and not isinstance(like, Matrix):
        raise TypeError(f"like must be a tqs.Matrix, and not a {type(like).__name__}")
    beside = None if like is None else like._handle
    handle = new_handle(cluster, beside)
    body = {**body, **accuracy(tol, max_rank), "like": beside, "cluster": handle.cluster,
            "leaf": None if leaf is None else operator.index(leaf)}
    return Matrix(handle, handle.child.call(op, body, made=handle, callback=callback))
