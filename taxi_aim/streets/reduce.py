"""From the streets of a file to the network on which trips are routed."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from taxi_aim.errors import InputError
from taxi_aim.streets.account import Account
from taxi_aim.streets.network import Network
from taxi_aim.streets.restrictions import RULE_COLUMNS, banned_turns
from taxi_aim.streets.shapes import with_straight_shapes
from taxi_aim.streets.spelling import NAME_SEPARATOR

# Real networks keep nine tenths of their nodes or more, unless they are small extracts.
_LITTLE_SHARE = 0.75


@dataclass(frozen=True)
class Streets:
    """All that a file holds, with ids as text.

    Attributes:
        nodes: ``id, lat, lon, name``, and ``snappable`` if the file says more than its edges do.
        edges: One row a direction, with `tags.EDGE_COLUMNS`. A straight edge may lack ``geometry``.
        account: What the reader left out and assumed.
        turn_rules: Turn restrictions between rows of `edges`, with `restrictions.RULE_COLUMNS`.

    """

    nodes: pl.DataFrame
    edges: pl.DataFrame
    account: Account
    turn_rules: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=RULE_COLUMNS))


def largest_component(
    edges: pl.DataFrame, size: int, connection: Literal["strong", "weak"] = "strong"
) -> NDArray[np.bool_]:
    """Mark the nodes of the largest connected component. The first node breaks a tie."""
    ends = (edges["source"].to_numpy(), edges["target"].to_numpy())
    adjacency = coo_array((np.ones(len(edges), dtype=bool), ends), shape=(size, size))
    _, labels = connected_components(adjacency, connection=connection)
    return np.asarray(labels == labels[np.argmax(np.bincount(labels)[labels])])


def reduce_streets(streets: Streets, path: Path) -> Network:
    """Keep the largest strongly connected component, less self-loops and longer parallel edges."""
    placed = streets.nodes.drop_nulls(["lat", "lon"])
    nodes = placed.with_columns(node_id=_typed(placed["id"])).sort("node_id")
    linked = _indexed(streets.edges.with_columns(row=pl.int_range(pl.len())), nodes)
    if linked.is_empty():
        raise InputError(f"{path} has no street between two nodes. Check that it is whole.")
    nodes = _described(nodes, linked)
    proper = linked.filter(pl.col("source") != pl.col("target"))
    simple = proper.sort("source", "target", *_PREFERENCE, nulls_last=True).unique(
        ["source", "target"], keep="first", maintain_order=True
    )
    kept = largest_component(simple, len(nodes))
    _check_connected(simple, kept, streets, path)
    account = streets.account
    inside = nodes.filter(kept)
    if not inside["snappable"].any():
        inside = inside.with_columns(snappable=pl.lit(value=True))
        account.notes.append(
            "All streets are bridges, tunnels or motorways, so trips may begin on them."
        )
    edges = _indexed(simple.drop("source", "target").rename(_ENDS), inside)
    # A node that only footways touch is no sign of a network that falls apart.
    idle = len(nodes) - _touched(linked) if account.closed else 0
    dropped = dict(account.dropped) | {
        "nodes on no drivable street": idle,
        "nodes without coordinates": len(streets.nodes) - len(placed),
        "edges to unknown nodes": len(streets.edges) - len(linked),
        "self-loops": len(linked) - len(proper),
        "parallel edges": len(proper) - len(simple),
        "nodes outside the largest strong component": len(nodes) - idle - len(inside),
        "edges outside the largest strong component": len(simple) - len(edges),
    }
    node_id = _typed(inside["id"]) if inside["node_id"].dtype == pl.Int64 else inside["id"]
    edges = _numbered(edges, inside.with_columns(node_id=node_id))
    return Network(
        nodes=inside.select("node_id", "lat", "lon", "name", "snappable"),
        edges=edges.drop("row"),
        dropped={reason: count for reason, count in dropped.items() if count},
        account=account,
        banned_turns=banned_turns(streets.turn_rules, edges),
    )


_ENDS = {"from_id": "source", "to_id": "target"}
# Of parallel edges, the first in this order stays. The order of the file's rows never decides.
_PREFERENCE = ("length_m", "travel_time_s", "name", "source_id", "road_class", "geometry")


def _numbered(edges: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Return the edges in the order and with the columns that `Network` has, and their ``row``."""
    numbered = edges.sort("source", "target").select(
        "source",
        "target",
        pl.int_range(pl.len(), dtype=pl.Int64).alias("edge_id"),
        pl.lit(nodes["node_id"]).gather("source").alias("from_node"),
        pl.lit(nodes["node_id"]).gather("target").alias("to_node"),
        *("length_m", "travel_time_s", "name", "geometry", "road_class", "source_id", "row"),
    )
    return with_straight_shapes(numbered, nodes)


def _typed(ids: pl.Series) -> pl.Series:
    """Convert the ids to integers, unless that would change one, such as ``007``."""
    integers = ids.cast(pl.Int64, strict=False)
    return integers if integers.cast(pl.String).eq_missing(ids).all() else ids


def _indexed(edges: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Keep the edges between these nodes, and add the nodes' row numbers beside their ids."""
    edges = edges.rename({index: key for key, index in _ENDS.items()})
    for key, index in _ENDS.items():
        rows = nodes.select(
            pl.col("id").alias(key), pl.int_range(pl.len(), dtype=pl.Int32).alias(index)
        )
        edges = edges.join(rows, on=key)
    return edges


def _described(nodes: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    """Name each node after the two main streets that meet there, and mark it if snappable."""
    touching = pl.concat(edges.select("name", "ordinary", id=key) for key in _ENDS)
    if "snappable" not in nodes.columns:
        on_street = touching.filter("ordinary")["id"].implode()
        nodes = nodes.with_columns(snappable=pl.col("id").is_in(on_street))
    names = (
        touching.drop_nulls("name")
        # An edge with several names does not say which of them applies at this node.
        .with_columns(
            sure=~pl.col("name").str.contains(NAME_SEPARATOR, literal=True),
            name=pl.col("name").str.split(NAME_SEPARATOR),
        )
        .explode("name")
        .group_by("id", "name")
        .agg(pl.col("sure", "ordinary").any(), pl.len())
        .sort("sure", "ordinary", "len", "name", descending=[True, True, True, False])
        .group_by("id")
        .agg(streets=pl.col("name").head(2).sort().str.join(" & "))
    )
    named = nodes.join(names, on="id", how="left", maintain_order="left")
    return named.with_columns(name=pl.coalesce("name", "streets"))


def _touched(edges: pl.DataFrame) -> int:
    return pl.concat([edges["source"], edges["target"]]).n_unique()


def _check_connected(
    edges: pl.DataFrame, in_largest: NDArray[np.bool_], streets: Streets, path: Path
) -> None:
    """Warn if the largest component holds little of the file, and refuse if next to nothing."""
    account, kept = streets.account, int(in_largest.sum())
    touched = _touched(streets.edges)
    if kept >= max(2, _LITTLE_SHARE * touched):
        return
    joined = int(largest_component(edges, len(in_largest), "weak").sum())
    placed = _touched(edges)
    losses = {
        "Many edges refer to nodes that are not in the file, or that have no coordinates. Check "
        "that the nodes are whole.": touched - placed,
        account.if_apart: placed - joined,
        account.if_one_way: joined - kept,
    }
    cause = max(losses, key=losses.__getitem__)
    if cause == account.if_apart and account.closed:
        closed = ", ".join(reason for reason, _ in account.closed.most_common(3))
        cause += f" The parts may also be joined only by ways that are not drivable ({closed})."
    has_reverse = edges.join(edges, left_on=["source", "target"], right_on=["target", "source"])
    if kept < 2 or (has_reverse.is_empty() and 10 * kept < touched):
        raise InputError(
            f"{path} is not a connected network: at most {kept:,} of its {touched:,} nodes can all "
            f"be reached from one another. {cause}"
        )
    account.warnings.append(
        f"Only {kept:,} of {touched:,} nodes can all be reached from one another, and the network "
        f"is cut down to those. {cause}"
    )
