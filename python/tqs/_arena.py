"""Shared memory for the large operands and results of products and solves."""

from __future__ import annotations

import contextlib
import math
import mmap
import os
import sys
import threading
import time
import weakref
from collections import deque

import numpy as np

from . import _frames
from ._arrays import Array

# A smaller array goes through the pipe at one write.
_LEAST_BYTES = 1 << 15
# The pages of a region go back to the system when it has lain idle for so many seconds.
_IDLE = 1.0


class _Region:
    """A part of the arena, which both processes keep mapped."""

    def __init__(self, descriptor: int, offset: int, size: int) -> None:
        self.place = {"offset": offset, "size": size}
        self.memory = mmap.mmap(descriptor, size, offset=offset)
        # When it was last lent; infinite while it has no pages.
        self.lent = math.inf


class SharedArray:
    """An array in a region, which is used again only once nothing refers to this. A call under way does."""

    def __init__(self, region: _Region, shape: tuple[int, ...], complex_: bool) -> None:
        self.layout = {**_frames.layout(shape, complex_), "shared": region.place}
        self._parts: Array = np.ndarray((1 + complex_, *shape), _frames.DOUBLE, region.memory)

    def fill(self, x: Array) -> None:
        """Copy an array of any type and order in."""
        for part, given in zip(self._parts, _frames.split(x)):
            part[...] = given

    def copy(self) -> Array:
        """Return the entries in private memory, which neither a later call nor a fork can change."""
        return _frames.joined(self._parts) if len(self._parts) == 2 else self._parts[0].copy()


class Arena:
    """A sparse file in memory, which the child inherits. Its regions' sizes are powers of two."""

    def __init__(self) -> None:
        self.descriptor: int | None = None
        self._regions: list[_Region] = []
        self._free: dict[int, deque[_Region]] = {}
        self._size = 0
        self._growing = threading.RLock()
        self._next_trim = math.inf
        if sys.platform == "linux" and sys.byteorder == "little" and hasattr(os, "memfd_create"):
            with contextlib.suppress(OSError):
                self.descriptor = os.memfd_create("tqs")
        if self.descriptor is not None and self.descriptor <= 2:  # the child's pipes would take its place
            self.close()

    def array(self, shape: tuple[int, ...], complex_: bool) -> SharedArray | None:
        """Return room for an array, or None if it is small or there is no shared memory."""
        needed = math.prod(shape) * (1 + complex_) * _frames.DOUBLE.itemsize
        if needed < _LEAST_BYTES:
            return None
        size = max(1 << (needed - 1).bit_length(), mmap.ALLOCATIONGRANULARITY)
        free = self._free.setdefault(size, deque())
        try:
            region: _Region | None = free.pop()
        except IndexError:
            region = self._grow(size)
        if region is None:
            return None
        region.lent = time.monotonic()
        self._next_trim = min(self._next_trim, region.lent + _IDLE)
        shared = SharedArray(region, shape, complex_)
        weakref.finalize(shared, free.append, region)
        return shared

    def _grow(self, size: int) -> _Region | None:
        with self._growing:
            if self.descriptor is None:
                return None
            offset, self._size = self._size, self._size + size
            try:
                os.ftruncate(self.descriptor, self._size)
                region = _Region(self.descriptor, offset, size)
            except OSError:
                return None
            self._regions.append(region)
            return region

    def trim(self) -> float | None:
        """Give the pages of idle regions back. Return the seconds after which to call again, if any."""
        now = time.monotonic()
        if now >= self._next_trim:
            self._next_trim = math.inf
            for region in self._regions:
                if region.lent + _IDLE <= now:
                    self._empty(region)
                if region.lent != math.inf:
                    self._next_trim = now + _IDLE
        return None if self._next_trim == math.inf else _IDLE

    def _empty(self, region: _Region) -> None:
        free = self._free.get(region.place["size"], deque())
        try:
            free.remove(region)
        except (ValueError, IndexError):  # it is in use, or another has just been taken
            return
        if sys.platform == "linux":
            with contextlib.suppress(OSError):
                region.memory.madvise(mmap.MADV_REMOVE)
        region.lent = math.inf
        free.appendleft(region)

    def close(self) -> None:
        """Let go of the file. A region that is in use goes with its array."""
        descriptor, self.descriptor, self._regions, self._free = self.descriptor, None, [], {}
        if descriptor is not None:
            os.close(descriptor)
