"""Clusters, and the choice of where a new object lives."""

from __future__ import annotations

import operator
import os
from contextvars import ContextVar

from . import _current
from ._arrays import number
from ._child import Handle
from ._remote import Remote

_entered: ContextVar[tuple[Cluster, ...]] = ContextVar("tqs_clusters", default=())


class Cluster(Remote):
    """A hold on some workers, from `connect`. Closing it frees every matrix on them.

    Within ``with cluster:`` the new matrices of this thread live there, and the block's end closes it.
    """

    workers: tuple[str, ...]
    """The addresses of the workers that it took."""

    def __init__(self, handle: Handle, workers: list[str]) -> None:
        self._handle, self.workers = handle, tuple(workers)

    def __enter__(self) -> Cluster:
        _entered.set((*_entered.get(), self))
        return self

    def __exit__(self, *exception: object) -> None:
        _entered.set(tuple(cluster for cluster in _entered.get() if cluster is not self))
        self.close()

    def __repr__(self) -> str:
        return f"<tqs.Cluster of {', '.join(self.workers)}>"


def connect(*addresses: str, workers: int | None = None, secret: str | None = None, wait: float = 10) -> Cluster:
    """Take hold of running workers, given the ``HOST:PORT`` of one or more. The rest are found through those.

    It waits up to `wait` seconds for so many `workers`, or else takes all that answer. `secret` is theirs, by default
    from TQS_SECRET. With no address it starts the `workers` inside the child, where they open no port.
    """
    if not all(isinstance(address, str) for address in addresses):
        raise TypeError('each address must be a string, such as "node1:7946"')
    if not addresses and not workers:
        raise ValueError("give the address of a worker, or workers= to start some in this machine's child")
    handle = Handle(_current.child())
    body = {"addresses": [part.strip() for address in addresses for part in address.split(",")],
            "workers": operator.index(workers or 0), "wait": number(wait, "wait"),
            "secret": secret if secret is not None else os.environ.get("TQS_SECRET") or None}
    return Cluster(handle, handle.child.call("connect", body, made=handle).body["workers"])


def new_handle(cluster: Cluster | None, beside: Handle | None = None) -> Handle:
    """Return the handle of an object on the given cluster, or beside another, or else on that of a with block."""
    if cluster is not None and not isinstance(cluster, Cluster):
        raise TypeError(f"cluster must come from tqs.connect, and not be a {type(cluster).__name__}")
    if cluster is None and beside:
        return Handle(beside.child, beside.cluster)
    if cluster is None and _entered.get():
        cluster = _entered.get()[-1]
    return Handle(cluster._handle.child, cluster._handle) if cluster else Handle(_current.child())
