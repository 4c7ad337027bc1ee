"""Matrices from files."""

from __future__ import annotations

from typing import Any

from ._arrays import Path, absolute
from ._cluster import Cluster
from ._matrix import Matrix, build

_FLAGS = frozenset("""tree dynamics columns drop_missing header index decimal date_order encoding directed count_once
                      nodes ra gm cm min_radius units branch_length zero_negative""".split())


def reading(flags: dict[str, Any]) -> dict[str, Any]:
    """Return the command's flags for a file as requests have them."""
    fields = {}
    for name, value in flags.items():
        if name not in _FLAGS:
            raise TypeError(f"unexpected keyword {name!r}; those for files are {', '.join(sorted(_FLAGS))}")
        if value is None:
            continue
        if name == "nodes" or (name == "tree" and value not in ("auto", "hss", "sss")):
            value = absolute(value)
        elif name == "columns":
            value = value.split(",") if isinstance(value, str) else [str(column) for column in value]
        elif name in ("header", "index") and isinstance(value, bool):
            value = "yes" if value else "no"
        fields[name.replace("_", "")] = value
    return fields


def open(path: Path, *, tol: float | None = None, like: Matrix | None = None, cluster: Cluster | None = None,
         leaf: int | None = None, max_rank: int | None = None, **flags: Any) -> Matrix:
    """Read any file that the command does: .tqs, .npy, .npz, Matrix Market, CSV, an edge list, SWC, Newick or NEXUS.

    An edge list or a cell gives its Laplacian plus its leaks, and a phylogeny the covariance of its tips. `flags` are
    the command's for files, such as ``directed=True``, ``nodes="tanks.csv"`` or ``min_radius=0.1``. The other keywords
    are those of `from_dense`; a .tqs keeps its own tree and ranks.
    """
    return build("open", {"path": absolute(path), "reading": reading(flags)}, tol, like, cluster, leaf, max_rank)
