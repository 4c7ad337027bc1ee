"""Finding, starting and ending the program tqs-coord."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
from collections import deque
from io import FileIO
from typing import cast

from ._errors import ChildError

# The child ends well within so many seconds of its input.
_PATIENCE = 2.0


def program() -> str:
    """Return the path of tqs-coord: that in TQS_COORD, or else the package's own."""
    name = "tqs-coord.exe" if sys.platform == "win32" else "tqs-coord"
    return os.environ.get("TQS_COORD") or os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", name)


class Process:
    """A running ``tqs-coord python``. It has a process group of its own, so Ctrl-C does not reach it."""

    def __init__(self, arena: int | None) -> None:
        inherited = [] if arena is None else [arena]
        try:
            self._popen = subprocess.Popen(
                [program(), "python", *(f"--arena={descriptor}" for descriptor in inherited)],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0, pass_fds=inherited,
                # Without its stacks, a crash's last words are its cause.
                env={"GOTRACEBACK": "none", **os.environ}, start_new_session=True,
                creationflags=sum(getattr(subprocess, f, 0) for f in ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")),
            )
        except OSError as error:
            raise ChildError(f"cannot start {program()}: {error.strerror}; "
                             "install the package with pip, or set TQS_COORD to the path of tqs-coord") from None
        self.pid = self._popen.pid
        self.requests, self.replies = cast(FileIO, self._popen.stdin), cast(FileIO, self._popen.stdout)
        self._errors = cast(FileIO, self._popen.stderr)
        self._last_words: deque[int] = deque(maxlen=2000)
        self._listener = threading.Thread(target=self._listen, name="tqs-stderr", daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        with self._errors:
            while words := self._errors.read(4096):
                self._last_words.extend(words)

    def wait(self) -> str:
        """See to it that the process ends, and say how it did."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._popen.wait(_PATIENCE)
        self._popen.kill()
        status = self._popen.wait()
        self._listener.join(_PATIENCE)
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        words = bytes(self._last_words).decode(errors="replace").strip()
        return f"{how} ({words})" if words else how

    def disown(self) -> None:
        """Close a forked process's copies of the pipes, which would keep the child alive."""
        self._popen.returncode = 0
        for pipe in self.requests, self.replies, self._errors:
            pipe.close()
