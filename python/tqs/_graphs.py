"""Lists of entries, from SciPy's sparse matrices and networkx's graphs."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import Array, numeric, real


def is_graph(x: object) -> bool:
    """Tell whether x is a networkx graph, without importing networkx."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(x, networkx.Graph)


def sparse_entries(a: Any) -> dict[str, Any]:
    """List a sparse matrix. Entries at one place stay apart, so a diagonal's small terms are not rounded away."""
    if not sparse.issparse(a):
        raise TypeError(f"expected a SciPy sparse matrix or a networkx graph, and not a {type(a).__name__}")
    if a.ndim != 2:
        raise ValueError(f"the sparse array has shape {a.shape}; it must have two dimensions")
    listed = a.tocoo()
    if listed.dtype == bool:  # to SciPy, True + True is True
        listed = listed.tocsr().tocoo()
    return {"rows": a.shape[0], "cols": a.shape[1], "i": listed.row, "j": listed.col,
            "v": numeric(listed.data, "the matrix")}


def node_values(graph: Any, name: str, default: float) -> Array | None:
    """Return an attribute of every node, or None if no node has it."""
    if not any(name in data for _, data in graph.nodes(data=True)):
        return None
    return real([value for _, value in graph.nodes(data=name, default=default)], f"the nodes' {name}", [1])


class Edges:
    """A graph's edges as flows, from `source` to `target` at the rate `weight`. An undirected edge flows both ways."""

    def __init__(self, graph: Any, weight: str | None) -> None:
        self.names = [str(node) for node in graph]
        if len({name.encode(errors="replace") for name in self.names}) < len(self.names):
            raise ValueError("two of the graph's nodes have the same str(); relabel them")
        row = {node: k for k, node in enumerate(graph)}
        edges = [(row[u], row[v], data.get(weight, 1)) for u, v, data in graph.edges(data=True)]
        if not graph.is_directed():
            edges += [(v, u, w) for u, v, w in edges if u != v]
        self.source, self.target = (np.array([edge[end] for edge in edges], float) for end in (0, 1))
        self.weight = real([edge[2] for edge in edges], "the edges' weights", [1]).astype(float)

    def adjacency(self) -> dict[str, Any]:
        """List W, whose entry (i, j) is the weight of the edges from j into i."""
        return self._entries([self.target], [self.source], [self.weight])

    def laplacian(self, leak: Array | None = None) -> dict[str, Any]:
        """List L + leak, with each term of the diagonal on its own."""
        source, target, weight = (x[self.source != self.target] for x in (self.source, self.target, self.weight))
        leak = np.zeros(0) if leak is None else leak.astype(float)
        leaky = np.flatnonzero(leak)
        return self._entries([source, target, leaky], [source, source, leaky], [weight, -weight, leak[leaky]])

    def _entries(self, i: list[Array], j: list[Array], v: list[Array]) -> dict[str, Any]:
        return {"rows": len(self.names), "cols": len(self.names), "names": self.names,
                "i": np.concatenate(i), "j": np.concatenate(j), "v": np.concatenate(v)}
