"""The Python side of the protocol that peer.go describes."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The call to time, if any, and what makes an array of its last result, whose type each operation picks.
Operation = tuple[Callable[[], object] | None, Callable[[Any], ArrayLike]]

requests, answers = open(3, "rb"), open(4, "wb")


def receive() -> NDArray[np.float64]:
    length = int(np.frombuffer(requests.read(8), np.int64)[0])
    return np.frombuffer(requests.read(8 * length), np.float64).copy()


def answer(values: ArrayLike) -> None:
    array = np.asarray(values, np.float64)
    answers.write(np.int64(array.size).tobytes() + array.tobytes())
    answers.flush()


def serve(**operations: Operation) -> None:
    last: dict[str, object] = {}
    for line in requests:
        name, calls = line.decode().split()
        call, as_array = operations[name]
        if calls == "0":
            answer(as_array(last.get(name)))
            continue
        if call is None:
            raise ValueError(f"{name} has nothing to time")
        last[name] = None
        start = time.perf_counter()
        for _ in range(int(calls)):
            last[name] = call()
        answer([time.perf_counter() - start])
