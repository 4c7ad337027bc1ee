"""The commands that the wheel puts on the PATH. They are outside the package so as not to wait for SciPy's import."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn


def run(name: str) -> NoReturn:
    program = str(Path(__file__).parent / "tqs" / "bin" / name)
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl-C reaches the child too, which decides what to do.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([program + ".exe", *sys.argv[1:]]))
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


def coord() -> NoReturn:
    run("tqs-coord")


def worker() -> NoReturn:
    run("tqs-worker")
