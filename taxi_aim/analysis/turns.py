"""The turning movements at an intersection."""

from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl

from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.places import find_node
from taxi_aim.analysis.routes import Routes
from taxi_aim.streets.headings import Turn, turn_degrees, turn_kinds

_NO_EDGE = -1
# By whether a trip comes by no edge, and whether it leaves by none.
_ENDS = {(True, True): "pickup and drop-off", (True, False): "pickup", (False, True): "drop-off"}


def turning_movements(
    workspace: Path | str, node: int | str, *, start: Moment = None, end: Moment = None
) -> pl.DataFrame:
    """Count how the trips that pass a node from `start` up to `end` reach it and leave it.

    `node` is an id or a name. A row is a movement: ``from_edge, from_node, from_street, to_edge,
    to_node, to_street, turn, trips``. Trips that begin or end at the node have rows too, with one
    side null, so ``trips`` sums to the node's hourly counts.
    """
    period, routes = Period.between(start, end), Routes.open(workspace)
    index = find_node(routes.nodes, node)
    counts: Counter[tuple[int, int]] = Counter()
    for piece in routes.pieces(period):
        edge_id = piece.paths.edge_id
        steps = np.flatnonzero((piece.paths.node == index) & piece.in_period)
        # A trip's last step has no edge, so the next trip's first step is reached by none.
        counts.update(zip(edge_id[steps - 1].tolist(), edge_id[steps].tolist(), strict=True))
    pairs = sorted(counts, key=lambda pair: (-counts[pair], pair))
    return pl.DataFrame(
        [
            *_side(routes, [pair[0] for pair in pairs], "from", "tail"),
            *_side(routes, [pair[1] for pair in pairs], "to", "head"),
            pl.Series("turn", _turns(routes.edges["geometry"], pairs), pl.String),
            pl.Series("trips", [counts[pair] for pair in pairs], pl.Int64),
        ]
    )


def _side(routes: Routes, edge_ids: list[int], side: str, far_end: str) -> list[pl.Series]:
    ids = pl.Series(f"{side}_edge", edge_ids, pl.Int64).replace(_NO_EDGE, None)
    far_nodes = routes.nodes["node_id"].gather(routes.edges[far_end].gather(ids))
    streets = routes.edges["name"].gather(ids)
    return [ids, far_nodes.alias(f"{side}_node"), streets.alias(f"{side}_street")]


def _turns(geometry: pl.Series, pairs: list[tuple[int, int]]) -> list[str]:
    left, entered = np.array(pairs, np.int64).reshape(-1, 2).T
    kinds = turn_kinds(turn_degrees(geometry, left, entered))
    return [
        _ENDS.get((into == _NO_EDGE, out == _NO_EDGE), Turn(kind).name.replace("_", "-"))
        for (into, out), kind in zip(pairs, kinds.tolist(), strict=True)
    ]
