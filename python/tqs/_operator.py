"""The SciPy operator behind matrices and factors, and the way of vectors to the child and back."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._arrays import Array, choice, is_complex, is_scalar, numeric
from ._child import Handle
from ._frames import Frame
from ._remote import Remote


class SignAndLog(NamedTuple):
    """A determinant, ``sign * exp(logabsdet)``, as from numpy.linalg.slogdet."""

    sign: float | complex
    logabsdet: float


class Operator(Remote, LinearOperator):  # type: ignore[misc]
    """A linear map in the child, which takes arrays from either side."""

    shape: tuple[int, int]
    dtype: np.dtype[Any]
    # NumPy then leaves ``x @ a`` and ``scalar * a`` to this class.
    __array_ufunc__ = None
    # The operation that applies the map.
    _APPLY: str

    def __init__(self, handle: Handle, shape: tuple[int, int], complex_: bool) -> None:
        LinearOperator.__init__(self, np.dtype(complex if complex_ else float), shape)
        self._handle = handle

    def _map(self, op: str, given: ArrayLike, trans: str = "N", inverse: bool = False, **body: Any) -> Array:
        """Put a vector, or each column of an array, through an operation that has the map's shape or its inverse's."""
        x, orientation = numeric(given, "the operand"), choice("trans", trans, ("N", "T", "H"))
        rows, needed = self.shape if (trans == "N") != inverse else self.shape[::-1]
        if len(x) != needed:
            raise ValueError(f"the operand has shape {x.shape}, but the {self.shape[0]}×{self.shape[1]} matrix "
                             f"needs {needed} entries in each vector")
        shape, complex_ = (rows, *x.shape[1:]), is_complex(x) or is_complex(self)
        self._handle.check()
        if x.size == 0 or rows == 0:
            return np.zeros(shape, complex if complex_ else float)
        arena = self._handle.child.arena
        shared, out = arena.array(x.shape, is_complex(x)), arena.array(shape, complex_)
        if shared:
            shared.fill(x)
        reply = self._handle.call(op, x=shared or x, out=out, orientation=orientation, **body)
        return out.copy() if out else reply.arrays[0].reshape(shape)

    def _number(self, z: Any) -> float | complex:
        return complex(z) if is_complex(self) else float(z.real)

    def _determinant(self, reply: Frame) -> SignAndLog:
        sign, log = reply.arrays[0].flat
        return SignAndLog(self._number(sign), float(log.real))

    def _matmat(self, x: ArrayLike) -> Array:
        return self._map(self._APPLY, x)

    def _rmatmat(self, x: ArrayLike) -> Array:
        return self._map(self._APPLY, x, "H")

    _matvec, _rmatvec = _matmat, _rmatmat

    def dot(self, x: Any) -> Any:
        """Return ``self @ x``, or the multiple if x is a number."""
        return LinearOperator.dot(self, x) if isinstance(x, LinearOperator) or is_scalar(x) else self._matmat(x)

    def _dot_from_left(self, x: Any) -> Any:
        if isinstance(x, LinearOperator):
            return NotImplemented
        return self.dot(x) if is_scalar(x) else self._map(self._APPLY, numeric(x, "the operand").T, "T").T

    def __mul__(self, x: Any) -> Any:
        return self.dot(x)

    def __rmul__(self, x: Any) -> Any:
        return self._dot_from_left(x)

    def __matmul__(self, x: Any) -> Any:
        return self.dot(_not_scalar(x))

    def __rmatmul__(self, x: Any) -> Any:
        return self._dot_from_left(_not_scalar(x))


def _not_scalar(x: Any) -> Any:
    if is_scalar(x):
        raise ValueError("@ does not take a number; use *")
    return x
