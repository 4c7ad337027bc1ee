"""Networks through time, and their steady states."""

from __future__ import annotations

import operator
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _files, _graphs
from ._arrays import Array, Path, absolute, choice, number, real, solver_number
from ._cluster import Cluster, new_handle
from ._frames import Frame
from ._functions import as_matrix
from ._matrix import build, mass_of

ByNode = Mapping[Any, float]


class Simulation(NamedTuple):
    """The recorded states: ``x[k, j]`` is that of ``nodes[j]`` at the time ``t[k]``."""

    t: Array
    x: Array
    """If `record` was a list, it has a further first axis, for those variables."""
    nodes: list[str]


class SteadyState(NamedTuple):
    """A state for each of the `nodes`."""

    x: Array
    nodes: list[str]


def simulate(system: Any, *, dt: float, steps: int, x0: ArrayLike | ByNode | None = None, inject: ByNode | None = None,
             inputs: tuple[ArrayLike, Mapping[Any, ArrayLike]] | None = None, hold: ByNode | None = None,
             probes: Iterable[Hashable] | None = None, every: int = 1, mass: Any = None,
             equations: Path | None = None, record: str | Iterable[str] | None = None,
             set: Mapping[str, float] | None = None, values: Mapping[str, ArrayLike] | None = None,
             method: str | None = None, rtol: float | None = None, atol: float | None = None, solver: str = "auto",
             cluster: Cluster | None = None, **flags: Any) -> Simulation:
    """Take so many steps of length `dt`, and keep the `probes` (by default all nodes) at 0 and after each `every`.

    A matrix of any kind is the A of M·x' = A·x + u, where `mass` is M or its diagonal. An edge list, a cell or a
    networkx graph is C·x' = −(L + leak)·x + u; a graph has the attributes weight, capacity and leak. A file takes
    the `flags` of `open`. A node goes by ``str(node)``, which for a matrix with no names is its row number.

    `x0` is the first state, as an array or by node. `inject` gives constant inputs, and `hold` fixed states, by node.
    `inputs` is ``(times, {node: values})``, and is linear between the times.

    `equations` takes the place of the linear model: their text, a file, or "hh". `set` overrides their constants,
    `values` gives names a number for each node, and `record` picks a variable or a list of them.
    `method` is "be" for backward Euler, "cn" for Crank–Nicolson, or "rk" for adaptive steps within `rtol` and `atol`.
    """
    if equations is None and (set or values or record):
        raise ValueError("set, values and record need equations")
    if rtol is not None or atol is not None:
        if (method := method or "rk") != "rk" or (rtol is not None and not rtol > 0):
            raise ValueError('rtol and atol are for method="rk", and must be positive')
    if operator.index(every) < 1:
        raise ValueError("every must be at least 1")
    variables = [] if record is None else [record] if isinstance(record, str) else list(record)
    body = {"step": number(dt, "dt"), "steps": operator.index(steps), "every": operator.index(every),
            "method": None if method is None else choice("method", method, ("be", "cn", "rk")),
            "rtol": number(rtol or 0, "rtol"), "atol": number(atol or 0, "atol"), "record": variables,
            "inputs": None if inputs is None else _series(*inputs),
            "equations": None if equations is None else _equations(equations, set or {}, values or {}),
            **_question(x0, inject, hold, probes, solver)}
    reply = _ask("simulate", system, mass, cluster, flags, body)
    t = reply.arrays[0][:, 0]
    x = reply.arrays[1].reshape(len(t), max(len(variables), 1), len(reply.body)).swapaxes(0, 1)
    return Simulation(t, x[0] if record is None or isinstance(record, str) else x, reply.body)


def steady(system: Any, *, x0: ArrayLike | ByNode | None = None, inject: ByNode | None = None,
           hold: ByNode | None = None, probes: Iterable[Hashable] | None = None, mass: Any = None,
           solver: str = "auto", cluster: Cluster | None = None, **flags: Any) -> SteadyState:
    """Return the state that a linear system comes to. The arguments are those of `simulate`.

    `x0` matters only to a part with no leak and no held node, which keeps its total.
    """
    reply = _ask("steady", system, mass, cluster, flags, _question(x0, inject, hold, probes, solver))
    return SteadyState(reply.arrays[0][:, 0], reply.body)


def _question(x0: ArrayLike | ByNode | None, inject: ByNode | None, hold: ByNode | None,
              probes: Iterable[Hashable] | None, solver: str) -> dict[str, Any]:
    body: dict[str, Any] = {"solver": solver_number(solver)}
    for name, given in ("inject", inject), ("hold", hold):
        body[name] = [{"node": node, "value": value} for node, value in _by_name(given or {}, name).items()]
    if probes is not None:
        body["probes"] = [probes] if isinstance(probes, str) else [str(node) for node in probes]
        if not body["probes"]:
            raise ValueError("probes is empty; leave it out to record every node")
    if isinstance(x0, Mapping):
        body["startat"] = _by_name(x0, "x0")
    elif x0 is not None:
        body["start"] = real(x0, "x0", [1])
    return body


def _by_name(given: ByNode, what: str) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise TypeError(f"{what} must map names to numbers, and not be a {type(given).__name__}")
    return {str(name): number(value, f"{what}[{name!r}]") for name, value in given.items()}


def _series(times: ArrayLike, by_node: Mapping[Any, ArrayLike]) -> dict[str, Any]:
    t = real(times, "the times of inputs", [1])
    columns = [real(values, "an input", [1]) for values in by_node.values()]
    if not columns or any(len(column) != len(t) for column in columns):
        raise ValueError(f"inputs needs at least one node, and for each a value at each of its {len(t)} times")
    return {"nodes": [str(node) for node in by_node], "times": t, "values": np.column_stack(columns)}


def _equations(source: Path, constants: Mapping[str, float], values: Mapping[str, ArrayLike]) -> dict[str, Any]:
    body: dict[str, Any] = {"set": _by_name(constants, "set"),
                            "values": {name: real(x, f"values[{name!r}]", [1]) for name, x in values.items()}}
    if isinstance(source, str) and "=" in source:
        return {**body, "text": source}
    return {**body, "path": "hh" if source == "hh" else absolute(source)}


def _ask(op: str, system: Any, mass: Any, cluster: Cluster | None, flags: dict[str, Any],
         body: dict[str, Any]) -> Frame:
    """Run an operation on a system of any kind."""
    body["reading"] = _files.reading(flags)
    if isinstance(system, (str, os.PathLike)):
        place = new_handle(cluster)
        return place.child.call(op, {**body, "path": absolute(system), "cluster": place.cluster, "mass": mass_of(mass)})
    if flags:
        raise TypeError(f"the keywords {', '.join(flags)} are for a system in a file")
    if not _graphs.is_graph(system):
        a = as_matrix(system, cluster)
        return a._handle.child.call(op, {**body, "a": a._handle, "mass": mass_of(mass, a)})
    if mass is not None:
        raise ValueError("mass is for a matrix; a graph's nodes have the attribute capacity")
    return _ask_graph(op, system, cluster, body)


def _ask_graph(op: str, graph: Any, cluster: Cluster | None, body: dict[str, Any]) -> Frame:
    edges = _graphs.Edges(graph, "weight")
    capacity, leak = _graphs.node_values(graph, "capacity", 1), _graphs.node_values(graph, "leak", 0)
    if body.get("equations"):
        a = build("from_sparse", edges.laplacian(), cluster=cluster)
        body["w"] = build("from_sparse", edges.adjacency(), like=a)._handle
        for name, x in ("capacity", capacity), ("leak", leak):
            if x is not None:
                body["equations"]["values"].setdefault(name, x)
    else:
        conductance = edges.laplacian(leak)
        a = build("from_sparse", {**conductance, "v": -conductance["v"]}, cluster=cluster)
        body["mass"] = mass_of(capacity)
    return a._handle.child.call(op, {**body, "a": a._handle})
