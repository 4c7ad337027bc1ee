"""The build backend (PEP 517). It leaves the making of the wheel to the release command, which is written in Go."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import shutil
import subprocess
from pathlib import Path
from typing import NoReturn

CHECKOUT = Path(__file__).resolve().parents[2]

# Importing this file has just left its bytecode in the checkout.
with contextlib.suppress(OSError):
    bytecode = Path(importlib.util.cache_from_source(__file__))
    bytecode.unlink()
    bytecode.parent.rmdir()


def refuse(reason: str) -> NoReturn:
    raise SystemExit("tqs-cluster: " + reason)


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    if not (CHECKOUT / "go.mod").is_file():
        refuse("this folder is built from the Go sources around it. Use a whole clone, and pip 21.3 or later.")
    go = shutil.which("go")
    if go is None:
        refuse("building needs Go, which is not on the PATH. Get it from https://go.dev/dl, "
               "or install a release's wheel, which needs no Go.")
    environment = {name: value for name, value in os.environ.items() if name not in ("GOOS", "GOARCH")}
    done = subprocess.run([go, "run", "./internal/release", "-wheel", "-o", os.path.abspath(wheel_directory)],
                          cwd=CHECKOUT, env={**environment, "CGO_ENABLED": "0"}, stdout=subprocess.PIPE)
    if done.returncode != 0:
        refuse("Go could not build the programs; its message is above.")
    return os.path.basename(os.fsdecode(done.stdout.strip()))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    refuse("there is no source distribution, since the source is the whole clone. "
           "Make a wheel: python3 -m build --wheel python")


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    refuse("an editable install would keep stale programs when the Go sources change. "
           "Run pip install ./python, and again after a change.")
