"""Exceptions, warnings and notes, from the child's words."""

from __future__ import annotations

import logging
import re
import sys
import warnings
from types import FrameType
from typing import Any

from numpy.linalg import LinAlgError

log = logging.getLogger("tqs")


class AccuracyWarning(UserWarning):
    """An answer has fewer than six correct digits, or is in doubt for another reason."""


class ChildError(RuntimeError):
    """The process that holds the matrices cannot be started, has died, or belongs to the parent of a fork."""


class MissingFileError(ValueError, FileNotFoundError):
    """A file or a folder does not exist."""


_CLASSES = {"input": ValueError, "missing": MissingFileError, "numerical": LinAlgError, "memory": MemoryError}
_FLAG = re.compile(r"(?<![\w/\\-])--([a-z][a-z0-9]*(?:-[a-z]+)*)"
                   r"(?: (?=\d)| (yes|no|average|capacity|direct|iterative)\b)?")
_RENAMED = {"probe": "probes", "input": "inputs"}
# Where the command names files before a message, matrices in memory have only these names, which say nothing.
_NAMELESS = re.compile(r"^(?:the (?:kernel matrix|matrix|result|solution)(?:, | and |: ))+(?<=: )")


def _keyword(flag: re.Match[str]) -> str:
    name = _RENAMED.get(flag[1], flag[1].replace("-", "_"))
    return f'{name}="{flag[2]}"' if flag[2] else f"{name}="


def reworded(message: str) -> str:
    """Spell the command's flags as keywords: ``--tol 1e-8`` is ``tol=1e-8``."""
    return _FLAG.sub(_keyword, _NAMELESS.sub("", message))


def _levels_to_caller() -> int:
    """Return the stack level of the nearest frame outside this package and SciPy's operators."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("tqs._", "scipy.sparse.linalg.")):
        frame, level = frame.f_back, level + 1
    return level


def warn(message: str) -> None:
    """Issue an AccuracyWarning at the caller's line."""
    warnings.warn(message, AccuracyWarning, stacklevel=_levels_to_caller())


def report(reply: dict[str, Any]) -> None:
    """Log a reply's notes, and raise its failure or else issue its warnings."""
    for note in reply.get("notes", ()):
        log.info("%s", reworded(note))
    if "failure" in reply:
        raise _CLASSES.get(reply["failure"]["kind"], RuntimeError)(reworded(reply["failure"]["message"]))
    for warning in reply.get("warnings", ()):
        warn(reworded(warning))
