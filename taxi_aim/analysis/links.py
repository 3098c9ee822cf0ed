"""Select-link analysis: where the trips that use a street come from and go to."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl

from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.routes import Piece, Routes
from taxi_aim.arrays import Flags
from taxi_aim.errors import InputError
from taxi_aim.places.stretches import find_edges

_ENDS = {"pair": ["origin", "destination"], "origin": ["origin"], "destination": ["destination"]}
_ROWS_BEFORE_SUMMING = 1_000_000


def select_link(
    workspace: Path | str,
    *,
    street: str | None = None,
    edges: Sequence[int] = (),
    start: Moment = None,
    end: Moment = None,
    by: Literal["pair", "origin", "destination"] = "pair",
) -> pl.DataFrame:
    """The ends of the trips that enter a street, or any of some edges, from `start` up to `end`.

    A row is a pair of ends, or one end, with its ``_node``, ``_name``, ``_lat`` and ``_lon``.
    ``trips`` counts a trip once; ``entries`` once on each chosen edge, like the hourly counts.
    """
    if by not in _ENDS:
        raise InputError(f"Trips cannot be grouped by {by!r}: use one of {', '.join(_ENDS)}.")
    period, routes, ends = Period.between(start, end), Routes.open(workspace), _ENDS[by]
    if (street is None) == (len(edges) == 0):
        raise InputError("Choose the link either by a street's name or by edge ids.")
    # The last flag is for the edge id -1, by which a trip leaves its destination.
    chosen = np.zeros(len(routes.edges) + 1, np.bool_)
    chosen[find_edges(routes.places, [] if street is None else [street], edges)] = True
    found = pl.DataFrame(schema=dict.fromkeys([*ends, "trips", "entries"], pl.Int64))
    summed = 0
    for piece in routes.pieces(period):
        found.vstack(_users(piece, chosen).select(found.columns), in_place=True)
        if len(found) > 2 * summed + _ROWS_BEFORE_SUMMING:
            found = found.group_by(ends).sum()
            summed = len(found)
    found = found.group_by(ends).sum().sort(-pl.col("trips"), *ends)
    return routes.scaled(routes.with_ends(found, ends), "trips", "entries")


def _users(piece: Piece, chosen: Flags) -> pl.DataFrame:
    paths = piece.paths
    steps = np.flatnonzero(chosen[paths.edge_id] & piece.in_period)
    trips, entries = np.unique(piece.trips_at(steps), return_counts=True)
    columns = {
        "origin": paths.node[paths.starts[trips]],
        "destination": paths.node[paths.starts[trips + 1] - 1],
        "trips": np.ones_like(entries),
        "entries": entries,
    }
    return pl.DataFrame(columns).cast(pl.Int64)
