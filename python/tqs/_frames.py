"""The frames that internal/bridge describes: a header in JSON, and then raw arrays."""

from __future__ import annotations

import json
from io import FileIO
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, is_complex

DOUBLE = np.dtype("<f8")
# Arrays up to this many bytes go in one write with their header.
_JOINED = 1 << 16


class Frame(NamedTuple):
    """A frame from the child. Its arrays have two dimensions."""

    header: dict[str, Any]
    arrays: list[Array]

    @property
    def body(self) -> Any:
        """The operation's own part of the header."""
        return self.header["body"]


def layout(shape: tuple[int, ...], complex_: bool) -> dict[str, Any]:
    """Describe an array. One of one dimension is a column."""
    return {"rows": shape[0], "cols": shape[1] if len(shape) > 1 else 1, "complex": complex_}


def split(x: Array) -> list[Array]:
    """Return an array's real part, and any imaginary one."""
    return [x.real, x.imag] if is_complex(x) else [x]


def joined(parts: Array) -> Array:
    """Return the complex array whose real and imaginary parts lie one after the other."""
    z = np.empty(parts.shape[1:], complex)
    z.real, z.imag = parts
    return z


def pack(header: str, arrays: list[Array]) -> list[memoryview]:
    """Return the pieces of a frame. Large arrays of doubles are not copied."""
    text = header.encode()
    pieces = [len(text).to_bytes(4, "little") + text]
    rest = [_bytes_of(np.ascontiguousarray(part, DOUBLE)) for x in arrays for part in split(x)]
    while rest and len(rest[0]) <= _JOINED:
        pieces.append(bytes(rest.pop(0)))
    return [memoryview(b"".join(pieces)), *rest]


def write(pipe: FileIO, pieces: list[memoryview]) -> None:
    """Write all of a frame."""
    for piece in pieces:
        while piece:
            piece = piece[pipe.write(piece):]


def read(pipe: FileIO) -> Frame:
    """Read a frame, or raise EOFError. One whose arrays do not fit in memory comes as a failure."""
    header = json.loads(_read_bytes(pipe, int.from_bytes(_read_bytes(pipe, 4), "little")))
    arrays = []
    for x in header.get("arrays", ()):
        try:
            arrays.append(_read_array(pipe, x["rows"], x["cols"], x["complex"]))
        except MemoryError as error:
            header["failure"] = {"kind": "memory", "message": str(error)}
    return Frame(header, arrays)


def _read_array(pipe: FileIO, rows: int, cols: int, complex_: bool) -> Array:
    try:
        parts = np.empty((2, rows, cols) if complex_ else (rows, cols), DOUBLE)
    except MemoryError:
        for left in range(rows * cols * (1 + complex_) * DOUBLE.itemsize, 0, -_JOINED):
            _read_bytes(pipe, min(left, _JOINED))
        raise
    _fill(pipe, _bytes_of(parts))
    return joined(parts) if complex_ else parts


def _bytes_of(x: Array) -> memoryview:
    return x.reshape(-1).view(np.uint8).data


def _read_bytes(pipe: FileIO, count: int) -> bytearray:
    buffer = bytearray(count)
    _fill(pipe, memoryview(buffer))
    return buffer


def _fill(pipe: FileIO, buffer: memoryview) -> None:
    while buffer:
        count = pipe.readinto(buffer)
        if not count:
            raise EOFError
        buffer = buffer[count:]
