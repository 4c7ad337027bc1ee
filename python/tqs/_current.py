"""This process's one child, which starts at the first use, and again after its death or a fork."""

from __future__ import annotations

import atexit
import os
import threading

from ._child import Child

_child: Child | None = None
_starting = threading.RLock()


def child() -> Child:
    """Return a child that is alive."""
    global _child
    with _starting:
        if _child is None or _child.failure:
            _child = Child()
        return _child


@atexit.register
def _stop() -> None:
    if _child and not _child.failure:
        _child.stop()


def _after_fork() -> None:
    global _starting
    _starting = threading.RLock()
    if _child:
        _child.disown()


if hasattr(os, "register_at_fork"):
    # The lock keeps a fork from copying the pipes of a child that is only half started.
    os.register_at_fork(before=lambda: _starting.acquire(), after_in_parent=lambda: _starting.release(),
                        after_in_child=_after_fork)
