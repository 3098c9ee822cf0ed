"""The turning movements at an intersection."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import polars as pl

from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.routes import Piece, Routes
from taxi_aim.arrays import Flags
from taxi_aim.places.crossings import find_place
from taxi_aim.streets.headings import Turn, turn_degrees, turn_kinds

_NO_EDGE = -1
# By whether a trip comes by no edge, and whether it leaves by none.
_ENDS = {(True, True): "pickup and drop-off", (True, False): "pickup", (False, True): "drop-off"}


def turning_movements(
    workspace: Path | str, node: int | str, *, start: Moment = None, end: Moment = None
) -> pl.DataFrame:
    """Count how the trips that pass a place from `start` up to `end` reach it and leave it.

    A row is a movement: ``from_edge, from_node, from_street, to_edge, to_node, to_street, turn,
    trips``. Trips that begin or end at the place have rows too, with one side null, so ``trips``
    sums to a node's hourly counts. The nodes of a divided crossing count as one.
    """
    period, routes = Period.between(start, end), Routes.open(workspace)
    is_inside = np.isin(np.arange(len(routes.nodes)), find_place(routes.places, node))
    counts: Counter[tuple[int, int]] = Counter()
    for piece in routes.pieces(period):
        counts.update(_movements(piece, is_inside))
    pairs = sorted(counts, key=lambda pair: (-counts[pair], pair))
    rows = pl.DataFrame(
        [
            *_side(routes, [pair[0] for pair in pairs], "from", "tail"),
            *_side(routes, [pair[1] for pair in pairs], "to", "head"),
            pl.Series("turn", _turns(routes.edges["geometry"], pairs), pl.String),
            pl.Series("trips", [counts[pair] for pair in pairs], pl.Int64),
        ]
    )
    return routes.scaled(rows, "trips")


def _movements(piece: Piece, is_inside: Flags) -> Iterable[tuple[int, int]]:
    """Pair the edge by which each trip comes to some nodes with that by which it leaves them."""
    edge_id, inside = piece.paths.edge_id, is_inside[piece.paths.node]
    # A trip's last step has no edge, so the next trip's first step is reached by none.
    stays = inside & np.roll(inside, -1) & (edge_id != _NO_EDGE)
    first, last = np.flatnonzero(inside & ~np.roll(stays, 1)), np.flatnonzero(inside & ~stays)
    counted = piece.in_period[last]
    return zip(edge_id[first[counted] - 1].tolist(), edge_id[last[counted]].tolist(), strict=True)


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
