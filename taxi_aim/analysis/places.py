"""Finding the intersection or the street that a user names."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np
import polars as pl

from taxi_aim.arrays import Flags, Integers
from taxi_aim.errors import InputError


def find_node(nodes: pl.DataFrame, node: int | str) -> int:
    """The index of the node with this id, or else of the only one with this name."""
    by_id = (nodes["node_id"].cast(pl.String) == str(node)).arg_true()
    found = by_id if len(by_id) else _named(nodes["name"], str(node)).arg_true()
    if not len(found):
        # An intersection is named by its two streets, which people give in either order.
        swapped = " & ".join(street.strip() for street in reversed(str(node).split("&")))
        found = _named(nodes["name"], swapped).arg_true()
    if len(found) == 1:
        return int(found[0])
    if len(found):
        ids = ", ".join(map(str, nodes["node_id"][found[:8]]))
        raise InputError(f"{len(found)} nodes are called {node!r}: give a node_id, such as {ids}.")
    raise InputError(f"No node has the id or name {node!r}. {_hint(nodes, str(node), 'nodes')}")


def find_nodes(nodes: pl.DataFrame, ids: Iterable[int | str]) -> Integers:
    """The indices of the nodes with these ids."""
    if isinstance(ids, str) or not isinstance(ids, Iterable):
        raise InputError(f"Give a list with a node for every trip, not the single node {ids!r}.")
    given = ids if isinstance(ids, pl.Series) else pl.Series(list(map(str, ids)), dtype=pl.String)
    known = nodes["node_id"].cast(pl.String)
    found = given.cast(pl.String).replace_strict(known, range(len(known)), default=None)
    if found.has_nulls():
        unknown = given.filter(found.is_null())[0]
        raise InputError(f"No node has the id {unknown}. The table nodes lists the ids.")
    return found.cast(pl.Int32).to_numpy()


def find_edges(edges: pl.DataFrame, street: str | None, edge_ids: Sequence[int]) -> Flags:
    """For each edge, whether it is on this street or among these ids."""
    if (street is None) == (len(edge_ids) == 0):
        raise InputError("Choose the link either by a street's name or by edge ids.")
    if street is not None:
        chosen = _named(edges["name"], street).to_numpy()
        if not chosen.any():
            raise InputError(f"No street is called {street!r}. {_hint(edges, street, 'edges')}")
        return chosen
    for edge_id in edge_ids:
        if not 0 <= edge_id < len(edges):
            raise InputError(f"There is no edge {edge_id}: the ids are 0 to {len(edges) - 1}.")
    return np.isin(np.arange(len(edges)), edge_ids)


def _named(names: pl.Series, name: str) -> pl.Series:
    return (names.str.to_lowercase() == name.strip().lower()).fill_null(value=False)


def _hint(places: pl.DataFrame, name: str, table: str) -> str:
    close = get_close_matches(name, places["name"].drop_nulls().unique().to_list())
    guess = f"Did you mean {' or '.join(map(repr, close))}? " if close else ""
    return f"{guess}The table {table} lists the ids and names."
