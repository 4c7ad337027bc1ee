"""Fixtures: real workers on loopback, and warnings as errors."""

import contextlib
import os
import re
import subprocess
import warnings

import pytest

import tqs
from tqs import _process


@pytest.fixture(autouse=True)
def accurate():
    with warnings.catch_warnings():
        warnings.simplefilter("error", tqs.AccuracyWarning)
        yield


@pytest.fixture(scope="session")
def start_workers():
    """A function that starts a cluster and returns its first address. The workers end with the session."""
    folder, name = os.path.split(_process.program())
    program = os.path.join(folder, name.replace("coord", "worker"))

    def start(count, **environment):
        addresses = []
        for _ in range(count):
            join = ["--join", addresses[0]] if addresses else []
            worker = stack.enter_context(subprocess.Popen([program, "--listen", "127.0.0.1:0", *join], text=True,
                                                          stderr=subprocess.PIPE, env={**os.environ, **environment}))
            stack.callback(worker.kill)
            addresses.append(next(found[1] for line in worker.stderr
                                  if (found := re.search(r"listening address=(\S+)", line))))
        return addresses[0]

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture(scope="session")
def three_workers(start_workers):
    return start_workers(3)
