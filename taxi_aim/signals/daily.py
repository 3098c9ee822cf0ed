"""A signal, day by day.

Each batch's part is kept, so a new file costs only its own sums. The days stay apart because
which of them are usable can change with later files, and because stability resamples them.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import Flags, Floats, Integers
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.settings.signals import SignalDefinition


class DailySignal(NamedTuple):
    """The trips in a signal's usable hours."""

    hours: int
    totals: Integers  # at each node of the network
    by_day: Floats  # a row for each usable day, a column for each node of the region


def define_matching(connection: DuckDBPyConnection) -> None:
    """Give a connection the macro that the functions here need."""
    connection.execute(read_sql("signals/matches"))


def write_daily(
    folder: Path,
    connection: DuckDBPyConnection,
    network: Path,
    counts: Path,
    definition: SignalDefinition,
) -> None:
    """Sum a batch's counts over the signal's hours of each day."""
    hours = {
        "hours_file": literal_path(counts / "hours.parquet"),
        **definition.model_dump(mode="json"),
    }
    (matching,) = connection.execute(read_sql("signals/batch_hours"), hours).fetchall()[0]
    days, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int32)
    if matching:
        files = {"node_counts": counts / "nodes.parquet", "nodes": network / "nodes.parquet"}
        paths = {key: literal_path(path) for key, path in files.items()}
        day, node, trips = (
            connection.execute(read_sql("signals/daily"), paths).fetchnumpy().values()
        )
        days = np.unique(day)
        table = np.zeros((len(days), node.max() + 1), np.min_scalar_type(trips.max()))
        table[np.searchsorted(days, day), node] = trips
    np.savez(folder / "daily.npz", days=days, trips=table)


def add_up(
    connection: DuckDBPyConnection,
    parts: Iterable[Path],
    coverage: Path,
    definition: SignalDefinition,
    in_region: Flags,
) -> DailySignal:
    """The signal over all batches, on the usable days."""
    usable = {"coverage": literal_path(coverage / "coverage_days.parquet")}
    result = connection.execute(
        read_sql("signals/usable_days"), usable | definition.model_dump(mode="json")
    )
    days, hours = result.fetchnumpy().values()
    totals = np.zeros(len(in_region), np.int64)
    by_day = np.zeros((len(days), in_region.sum()))
    for folder in parts:
        with np.load(folder / "daily.npz") as part:
            _, rows, at = np.intersect1d(part["days"], days, return_indices=True)
            trips = part["trips"][rows]
        # A part ends at the last node that it touches.
        totals[: trips.shape[1]] += trips.sum(axis=0, dtype=np.int64)
        inside = trips[:, in_region[: trips.shape[1]]]
        by_day[at, : inside.shape[1]] += inside
    return DailySignal(int(hours.sum()), totals, by_day)
