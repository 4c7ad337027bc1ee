"""The factors of a matrix."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._arrays import Array
from ._operator import Operator, SignAndLog


class Factors(Operator):
    """The factors of a square matrix A, from `Matrix.factor`. They keep that matrix's memory while they live.

    They are also a LinearOperator for A⁻¹, and so serve as ``M=`` in SciPy's iterations.
    ``factors @ b`` takes the factors as they are, and is quicker than `solve` since it checks nothing.
    """

    _APPLY = "factors.apply"

    def solve(self, b: ArrayLike, trans: str = "N") -> Array:
        """Solve A·x = b for a vector, or for each column. `trans` may be "T" for Aᵀ, or "H" for Aᴴ.

        It aims at six correct digits, and issues an `AccuracyWarning` if it cannot vouch for them.
        """
        return self._map("factors.solve", b, trans)

    def slogdet(self) -> SignAndLog:
        """Return the sign or phase of det A, and log|det A|."""
        return self._determinant(self._handle.call("factors.logdet"))

    def logdet(self) -> float:
        """Return log|det A|."""
        return self.slogdet().logabsdet

    @property
    def method(self) -> str:
        """How systems are solved, such as "cholesky" or "conjugate-gradients"."""
        return self._handle.call("factors.method").body

    def __repr__(self) -> str:
        return f"<tqs.Factors of a {self.shape[0]}×{self.shape[1]} {self.dtype} matrix>"
