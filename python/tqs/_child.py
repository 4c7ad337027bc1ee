"""Calls to the child. Two threads own its pipes, so that KeyboardInterrupt can never tear a frame."""

from __future__ import annotations

import contextlib
import itertools
import json
import queue
import threading
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _errors, _frames
from ._arena import Arena, SharedArray
from ._arrays import Array, is_complex
from ._errors import ChildError
from ._frames import Frame
from ._process import Process

# internal/bridge has the same number.
PROTOCOL = 1
# A waiting call looks up this often, in seconds, for a dead child and for signals that do not wake it.
_POLL = 0.05


class Handle:
    """The name of a call, and then of the object that it leaves in the child. That is freed with this."""

    def __init__(self, child: Child, cluster: Handle | None = None) -> None:
        self.child, self.cluster, self.id = child, cluster, next(child.ids)
        # A finaliser may run in any thread at any time. SimpleQueue.put is made for that.
        self.close = weakref.finalize(self, child.outbox.put, self.id)
        self.close.atexit = False

    def check(self) -> None:
        """Raise an error unless the object can be used."""
        self.child.check()
        if not self.close.alive:
            raise ValueError("the object has been closed")
        if self.cluster and not self.cluster.close.alive:
            raise ValueError("the object's cluster has been closed")

    def call(self, op: str, **body: Any) -> Frame:
        """Call a method of the object."""
        return self.child.call(op, body, self)

    def make(self, op: str, **body: Any) -> tuple[Handle, Frame]:
        """Call a method that leaves another object in the same place."""
        made = Handle(self.child, self.cluster)
        return made, self.child.call(op, body, self, made)


class _Request(NamedTuple):
    id: int
    pieces: list[memoryview]
    # None for a frame that gets no reply.
    inbox: queue.SimpleQueue[Frame] | None
    # The child may use these until it replies, even to a call that has been given up.
    shared: list[SharedArray]


class _Encoder(json.JSONEncoder):
    """Writes a request, and gathers the arrays and objects in it."""

    def __init__(self) -> None:
        super().__init__(allow_nan=False, check_circular=False)
        self._uses: list[int] = []
        self._layouts: list[dict[str, Any]] = []
        self._raw: list[Array] = []
        self._shared: list[SharedArray] = []

    def default(self, o: Any) -> Any:
        if isinstance(o, Handle):
            o.check()
            self._uses += [o.id, o.cluster.id] if o.cluster else [o.id]
            return o.id
        if isinstance(o, SharedArray):
            self._shared.append(o)
            self._layouts.append(o.layout)
        elif isinstance(o, np.ndarray) and o.ndim > 0:
            self._raw.append(o)
            self._layouts.append(_frames.layout(o.shape, is_complex(o)))
        elif isinstance(o, (np.generic, np.ndarray)):
            return float(o.item()) if o.dtype.kind == "f" else o.item()
        else:
            raise TypeError(f"a {type(o).__name__} is not a valid argument")
        return len(self._layouts)

    def request(self, id_: int, op: str, body: dict[str, Any], inbox: queue.SimpleQueue[Frame] | None) -> _Request:
        try:
            text = self.encode(body)
        except ValueError as error:
            if "JSON" in str(error):
                raise ValueError("an argument is NaN or infinite; it must be a finite number") from None
            raise
        header = f'{{"id":{id_},"op":"{op}","uses":{self._uses},"arrays":{json.dumps(self._layouts)},"body":{text}}}'
        return _Request(id_, _frames.pack(header, self._raw), inbox, self._shared)


class Child:
    """A process that holds matrices, for any number of threads."""

    def __init__(self) -> None:
        self.ids = itertools.count(1)
        # Requests; the ids of calls to cancel or of objects to free; and at the end None.
        self.outbox: queue.SimpleQueue[_Request | int | None] = queue.SimpleQueue()
        self.failure: str | None = None
        self._waiting: dict[int, _Request] = {}
        self.arena = Arena()
        try:
            self.process = Process(self.arena.descriptor)
        except BaseException:
            self.arena.close()
            raise
        self._reader = threading.Thread(target=self._read, name="tqs-reader", daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, name="tqs-writer", daemon=True).start()
        try:
            if not self.call("hello", {"protocol": PROTOCOL}).body["shares"]:
                self.arena.close()
        except BaseException:
            self.outbox.put(None)
            raise

    def check(self) -> None:
        """Raise ChildError if the child cannot be reached."""
        if self.failure:
            raise ChildError(self.failure)

    def call(self, op: str, body: dict[str, Any], subject: Handle | None = None, made: Handle | None = None,
             callback: Callable[[Frame], Array] | None = None) -> Frame:
        """Run an operation, perhaps on a subject, and wait for it. Any exception cancels it and frees its object."""
        self.check()
        id_ = made.id if made else next(self.ids)
        inbox: queue.SimpleQueue[Frame] = queue.SimpleQueue()
        encoder = _Encoder()
        if subject:
            encoder.default(subject)
        try:
            self.outbox.put(encoder.request(id_, op, body, inbox))
            frame = self._wait(inbox)
            while callback and frame.header["op"] == "callback":
                _errors.report(frame.header)
                self.outbox.put(_Encoder().request(id_, "answer", {"y": callback(frame)}, None))
                frame = self._wait(inbox)
            _errors.report(frame.header)
        except BaseException:
            self.outbox.put(id_)
            raise
        return frame

    def _wait(self, inbox: queue.SimpleQueue[Frame]) -> Frame:
        while True:
            try:
                return inbox.get(timeout=_POLL)
            except queue.Empty:
                pass
            self.check()

    def _write(self) -> None:
        # After a broken pipe, the reader finds out why.
        with contextlib.suppress(OSError), self.process.requests:
            while self._write_next():
                pass

    def _write_next(self) -> bool:
        try:
            item = self.outbox.get(timeout=self.arena.trim())
        except queue.Empty:
            return True
        if item is None:
            return False
        if isinstance(item, int):
            item = _Encoder().request(item, "release", {}, None)
        if item.inbox:
            self._waiting[item.id] = item._replace(pieces=[])
        _frames.write(self.process.requests, item.pieces)
        return True

    def _read(self) -> None:
        try:
            with contextlib.suppress(EOFError, OSError, ValueError), self.process.replies:
                while True:
                    self._deliver(_frames.read(self.process.replies))
        finally:
            self.outbox.put(None)
            self.failure = (f"tqs-coord, which held the matrices, {self.process.wait()}; "
                            "they are lost, and a new matrix starts another")
            self._waiting.clear()
            self.arena.close()

    def _deliver(self, frame: Frame) -> None:
        op, id_ = frame.header["op"], frame.header["id"]
        if op == "log":
            _errors.log.warning("%s", *frame.header["notes"])
        elif inbox := (self._waiting.pop(id_) if op == "reply" else self._waiting[id_]).inbox:
            inbox.put(frame)

    def stop(self) -> None:
        """End the child, and wait for that."""
        self.outbox.put(None)
        self._reader.join(timeout=1)

    def disown(self) -> None:
        """Leave the child to the parent of a fork."""
        self.failure = ("the object was made before a fork, and belongs to the parent process; "
                        "make it again here, or save it there and open the file")
        self.process.disown()
        self.arena.close()
