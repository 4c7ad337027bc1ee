"""The Python side of the protocol that peer.go describes."""

import time

import numpy as np

requests, answers = open(3, "rb"), open(4, "wb")


def receive():
    length = int(np.frombuffer(requests.read(8), np.int64)[0])
    return np.frombuffer(requests.read(8 * length), np.float64).copy()


def answer(values):
    values = np.asarray(values, np.float64)
    answers.write(np.int64(values.size).tobytes() + values.tobytes())
    answers.flush()


def serve(**operations):
    """An operation is a pair: the call to time, and what makes an array of its last result."""
    last = {}
    for line in requests:
        name, calls = line.decode().split()
        call, as_array = operations[name]
        if calls == "0":
            answer(as_array(last.get(name)))
            continue
        last[name] = None
        start = time.perf_counter()
        for _ in range(int(calls)):
            last[name] = call()
        answer([time.perf_counter() - start])
