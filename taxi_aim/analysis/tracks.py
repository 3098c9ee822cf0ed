"""The trajectories of trips, with their times."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.routes import Piece, Routes
from taxi_aim.routing.paths import Paths

_ROWS_A_FRAME = 200_000


def trajectories(
    workspace: Path | str, *, start: Moment = None, end: Moment = None
) -> Iterator[pl.DataFrame]:
    """The whole trajectory of each trip that passes a node from `start` up to `end`.

    Yields at least one frame, each of bounded size and with whole trips. A row is a node that a
    trip passes: ``trip_id, step, node_id, lat, lon, edge_id, distance_m, passed_at, in_period``.
    The rows that are ``in_period`` are those that the hourly counts hold for the period.
    """
    period = Period.between(start, end)
    return _frames(Routes.open(workspace), period)


def _frames(routes: Routes, period: Period) -> Iterator[pl.DataFrame]:
    waiting, rows, any_yielded = [], 0, False
    for piece in routes.pieces(period):
        waiting.append(_frame(routes.nodes, piece))
        rows += len(waiting[-1])
        if rows >= _ROWS_A_FRAME:
            yield pl.concat(waiting)
            waiting, rows, any_yielded = [], 0, True
    if rows:
        yield pl.concat(waiting)
    elif not any_yielded:
        none = np.empty(0, np.int64)
        paths = Paths(np.zeros(1, np.int64), none, none, none, none)
        yield _frame(routes.nodes, Piece(none, paths, none.astype(bool)))


def _frame(nodes: pl.DataFrame, piece: Piece) -> pl.DataFrame:
    paths = piece.paths
    trip = np.repeat(np.arange(len(piece.trip_id)), np.diff(paths.starts))
    touches = np.bincount(trip[piece.in_period], minlength=len(piece.trip_id)) > 0
    steps = np.flatnonzero(touches[trip])
    return pl.DataFrame(
        {
            "trip_id": piece.trip_id[trip[steps]],
            "step": steps - paths.starts[trip[steps]],
            **nodes.select("node_id", "lat", "lon")[paths.node[steps]].to_dict(),
            "edge_id": pl.Series(paths.edge_id[steps], dtype=pl.Int64).replace(-1, None),
            "distance_m": paths.distance_um[steps] / 1e6,
            "passed_at": paths.passed_us[steps].astype("datetime64[us]"),
            "in_period": piece.in_period[steps],
        }
    )
