"""What all objects that live in the child have in common."""

from __future__ import annotations

from typing import NoReturn, TypeVar

from ._child import Handle

Self = TypeVar("Self", bound="Remote")


class Remote:
    """An object that never changes, and is freed when it is closed or collected."""

    _handle: Handle

    def close(self) -> None:
        """Free the object now, or once the calls that are using it have ended. Any later use is a ValueError."""
        self._handle.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __copy__(self: Self) -> Self:
        return self

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise TypeError(f"a tqs.{type(self).__name__} lives in another process and cannot be pickled; "
                        "save a matrix to a file, and use tqs.open")
