"""Which hours there are, and which of them belong to a signal. Hours are counted since 1970."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import Integers
from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, quote_text, read_sql
from taxi_aim.settings.signals import SignalDefinition
from taxi_aim.store.stage import Output

HOUR_US = 3600 * 10**6
ALL_HOURS = SignalDefinition()
HOUR_FIELDS = ("years", "months", "weekdays", "hours", "from_day", "to_day")


def traffic_hours(counts: Output) -> Integers:
    """Return the hours in which a batch has traffic, in order."""
    with pq.ParquetFile(counts["hours"]) as file:
        return np.unique(integers(file.read(use_threads=False)["hour_start"]) // HOUR_US)


def define_signal_macros(connection: DuckDBPyConnection) -> None:
    """Define the one rule of which hours a signal has, on a database with ``coverage_days``."""
    connection.execute(read_sql("signals/matches"))
    connection.execute(read_sql("signals/signal_hours"))


def signal_hours(connection: DuckDBPyConnection, definition: Mapping[str, object]) -> Integers:
    """Return the usable hours of a signal in order, from a database that has those macros."""
    # Spliced, because binding a parameter makes DuckDB import pandas.
    parts = {name: _literal(definition[name]) for name in HOUR_FIELDS}
    (hours,) = connection.sql(read_sql("signals/hour_numbers", **parts)).fetchall()[0]
    return np.array(hours or (), np.int64)


@lru_cache(maxsize=16)
def usable_hours(coverage: Output, definition: SignalDefinition = ALL_HOURS) -> Integers:
    """Return the usable hours of a signal in order, by a stored table of days."""
    days = quote_text(literal_path(coverage.table("coverage_days")))
    with scratch_database(1) as connection:
        connection.execute(read_sql("signals/coverage_days", file=days))
        define_signal_macros(connection)
        return signal_hours(connection, dict(definition))


def integers(column: pa.Array | pa.ChunkedArray) -> Integers:
    """View a column of integers or timestamps, without the pandas that `to_numpy` would import."""
    if not len(column):
        return np.empty(0, f"i{column.type.byte_width}")
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    values = np.frombuffer(
        array.buffers()[1], f"i{array.type.byte_width}", array.offset + len(array)
    )
    return values[array.offset :]


def _literal(values: object) -> str:
    if isinstance(values, date):
        return quote_text(values.isoformat())
    return str([int(value) for value in values]) if isinstance(values, list | tuple) else "null"
