"""Checks that turn the caller's arguments into numbers and arrays."""

from __future__ import annotations

import numbers
import os
from collections.abc import Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._errors import warn

Array = NDArray[Any]
Path = Union[str, "os.PathLike[str]"]


def numeric(x: ArrayLike, what: str, dimensions: Sequence[int] = (1, 2)) -> Array:
    """Return an array of numbers, with no copy if it is one already."""
    if sparse.issparse(x):
        raise TypeError(f"{what} must be a dense array; call toarray() on a sparse one")
    if np.ma.is_masked(x):  # type: ignore[no-untyped-call]
        raise ValueError(f"{what} has masked entries; fill them first")
    array = np.asarray(x)
    if array.dtype == object and all(isinstance(entry, numbers.Number) for entry in array.flat):
        array = array.astype(complex)
        array = array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{what} must be an array of numbers; it is {type(x).__name__} of {array.dtype}")
    if array.ndim not in dimensions:
        raise ValueError(f"{what} has {array.ndim} dimensions; it must have {' or '.join(map(str, dimensions))}")
    return array


def real(x: ArrayLike, what: str, dimensions: Sequence[int] = (1, 2)) -> Array:
    """Return an array of real numbers."""
    array = numeric(x, what, dimensions)
    if is_complex(array):
        raise ValueError(f"{what} must be real")
    return array


def number(x: ArrayLike, what: str) -> float:
    """Return one real number. float() would drop the imaginary part of NumPy's, and parse text."""
    if not is_scalar(x):
        raise TypeError(f"{what} must be a number; its type is {type(x).__name__}")
    return float(real(x, what, [0]))


def coordinates(x: ArrayLike, what: str) -> Array:
    """Return points. A kernel sees their differences, in which the rounding of a large offset may be all there is."""
    points = real(x, what)
    if points.dtype.kind in "iu":
        large = points[np.abs(points.astype(float)) >= 2**53]
        lowest_bit = large & (~large + 1)
        if np.any(np.abs(large // lowest_bit) >= 2**53):
            warn(f"{what} has integers beyond 2**53, which are rounded; first subtract one origin from all points")
    return points


def is_complex(x: Any) -> bool:
    """Tell whether anything that has a dtype is complex."""
    return x.dtype.kind == "c"


def is_scalar(x: object) -> bool:
    """Tell whether x is one number, Python's or NumPy's."""
    if isinstance(x, (np.ndarray, np.generic)):
        return x.ndim == 0 and x.dtype.kind in "biufc"
    return isinstance(x, numbers.Number)


def pair(z: Any) -> tuple[float, float]:
    """Return a number's real and imaginary parts."""
    if not is_scalar(z):
        raise TypeError(f"expected a number, and not a {type(z).__name__}")
    return complex(z).real, complex(z).imag


def choice(what: str, given: str, choices: Sequence[str]) -> int:
    """Return the place of a word among those allowed, which is its number in Go."""
    if given not in choices:
        raise ValueError(f"{what} is {given!r}; it must be one of {', '.join(map(repr, choices))}")
    return choices.index(given)


def solver_number(solver: str) -> int:
    """Return the number of a tqs.Solver."""
    return choice("solver", solver, ("auto", "direct", "iterative"))


def absolute(path: Path) -> str:
    """Return a path that the child can use, since that does not follow os.chdir."""
    return os.path.join(os.getcwd(), os.fsdecode(path))
