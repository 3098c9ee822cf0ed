"""What the ends of some of a file's trips say of its city, and of its unit of distance."""

from collections.abc import Mapping
from functools import cached_property

import duckdb
import numpy as np

from taxi_aim.formats.units import METRES
from taxi_aim.resources import read_sql
from taxi_aim.timezones import timezone_at
from taxi_aim.trips.table import Table

_FEWEST_TRIPS = 5
# A drive is about 1.3 times the straight line. Read as kilometres, miles would give 0.8.
_LEAST_DETOUR = 0.97
# Distances that have little to do with the ends settle nothing.
_DETOURS, _FITTING_SHARE = (0.85, 2.2), 0.75


class SampledEnds:
    """The first trips of a table. They are read only when something is asked of them.

    `values` has the SQL for the four coordinates, and for the ``distance`` as the file has it.
    """

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, table: Table, values: Mapping[str, str]
    ) -> None:
        self._connection = connection
        self._query = read_sql("reading/sampled_ends", fields=table.fields, **values)

    def timezone(self) -> str | None:
        """Return the time zone in which they begin; None if they have no coordinates."""
        lat, lon, _ = self._summary
        return None if lat is None or lon is None else timezone_at(lat, lon)

    def distance_unit(self) -> str | None:
        """Return the unit in which most distances are a little longer than the straight lines."""
        per_metre = self._summary[2] or []
        if len(per_metre) < _FEWEST_TRIPS:
            return None
        ratios = np.array(per_metre)
        # The smallest unit that makes the usual drive no shorter than its straight line.
        units = sorted(METRES, key=METRES.__getitem__)
        unit = next((u for u in units if np.median(ratios) * METRES[u] >= _LEAST_DETOUR), None)
        detours = ratios * METRES[unit or "m"]
        fitting = (detours >= _DETOURS[0]) & (detours <= _DETOURS[1])
        return unit if fitting.mean() >= _FITTING_SHARE else None

    @cached_property
    def _summary(self) -> tuple[float | None, float | None, list[float] | None]:
        self._connection.execute(read_sql("quality/straight_line"))
        lat, lon, per_metre = self._connection.execute(self._query).fetchall()[0]
        return lat, lon, per_metre
