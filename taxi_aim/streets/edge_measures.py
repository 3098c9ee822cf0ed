"""The lengths and travel times in an edges table, and their units."""

from collections.abc import Mapping
from functools import partial

import polars as pl

from taxi_aim.arrays import METRES_PER_DEGREE
from taxi_aim.formats.names import squash
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import tags
from taxi_aim.streets.account import Account
from taxi_aim.streets.edge_fields import edge_column
from taxi_aim.streets.table_file import TextTable, numbers


class EdgeMeasures:
    """Reads the measures of one table.

    Args:
        table: The edges table.
        share: The part of its row that each edge is. It is 1 unless a line was cut.
        declared: The units of ``length`` and ``speed`` that a file beside the table names.
        settings: How to read the table.
        account: Takes the notes.

    """

    def __init__(
        self,
        table: TextTable,
        share: pl.Series,
        declared: Mapping[str, str],
        settings: StreetSettings,
        account: Account,
    ) -> None:
        self._table, self._share, self._declared = table, share, declared
        self._settings, self._account = settings, account
        self._length_unit: str | None = None

    def lengths_m(self, straight_m: pl.Series, shaped_m: pl.Series, spare: list[str]) -> pl.Series:
        """Return the lengths. Where the table has none, that of the shape or straight line serves.

        In a table without a header, a `spare` column holds the lengths if it fits those.
        """
        table, notes, drawn_m = self._table, self._account.notes, shaped_m.fill_null(straight_m)
        whole_m = [each / self._share for each in (drawn_m, straight_m)]
        column = edge_column(table, "length", self._settings)
        if not (table.has_header or column or "length" in self._settings.edge_columns):
            column = next((c for c in spare if _fitting(numbers(table.frame[c]), whole_m)), None)
        drawn = "their shapes" if shaped_m.count() else "the straight lines between their ends"
        if column is None:
            notes.append(f"The edges have no lengths; {drawn} serve.")
            return drawn_m
        unit = self._settings.length_unit or _named_unit("length", column)

        def fit_of(values: list[float | None]) -> float:
            fitting = _fitting(pl.Series(values, dtype=pl.Float64), whole_m)
            return 2 if fitting == (unit or "m") else int(bool(fitting and not unit))

        lengths = table.numbers(column, notes, fit_of)
        self._length_unit = unit or _fitting(lengths, whole_m)
        # A GIS measures in its projection, which may stretch the streets or be in degrees.
        by_gis = shaped_m.count() and squash(column).startswith("shape")
        if not unit and (by_gis or _are_degrees(lengths, whole_m[0])):
            notes.append(
                f"{column!r} is in the units of a projection, so {drawn} give the lengths."
            )
            return drawn_m
        unit = unit or self._fitted_unit(column)
        self._account.columns["length"] = f"{column} ({UNIT_NAMES[unit]})"
        lengths = lengths.set(lengths < 0, None) * METRES[unit] * self._share
        if lacking := (lengths.is_null() & drawn_m.is_not_null()).sum():
            notes.append(f"{lacking:,} edges have no usable length; {drawn} serve.")
        return lengths.fill_null(drawn_m)

    def times_s(self, length_m: pl.Series) -> tuple[pl.Series, pl.Series]:
        """Return the travel times along the rows, and against them where the table has both."""
        times = [length_m.clear(len(length_m))] * 2
        if columns := self._both_ways("travel_time"):
            whole_m, unit = length_m / self._share, _named_unit("travel_time", columns[0])
            fit = partial(_count_drivable, whole_m, unit)
            values = [self._table.numbers(name, self._account.notes, fit) for name in columns]
            unit = unit or self._time_unit(columns[0], whole_m / values[0])
            self._account.columns["travel_time"] = f"{', '.join(columns)} ({UNIT_NAMES[unit]})"
            for way, each in enumerate(values):
                times[way] = each.set(each < 0, None) * SECONDS[unit] * self._share
        if columns := self._both_ways("speed"):
            unit = self._speed_unit(columns[0])
            self._account.columns["speed"] = f"{', '.join(columns)} ({UNIT_NAMES[unit]})"
            for way, name in enumerate(columns):
                speeds = tags.speeds_mps(self._table.frame[name], unit)
                times[way] = times[way].fill_null(length_m / speeds)
        return times[0], times[1]

    def _fitted_unit(self, column: str) -> str:
        unit = self._length_unit or self._declared.get("length", "m")
        if self._length_unit != "m":
            fit = "which fits" if self._length_unit else "although that does not fit"
            self._account.notes.append(
                f"{column!r} is read in {UNIT_NAMES[unit]}, {fit} the distances between the nodes; "
                "length_unit changes that."
            )
        return unit

    def _both_ways(self, field: str) -> list[str]:
        column = edge_column(self._table, field, self._settings)
        if column is None:
            return []
        pairs = read_schema("reading/street_words")["against"].items()
        against = [back for along, back in pairs if column in self._table.find(along)]
        return [column, *self._table.find(*against)[:1]]

    def _time_unit(self, column: str, speeds: pl.Series) -> str:
        """If seconds would make most edges faster than 80 m/s, the column holds minutes."""
        too_fast = (speeds > 80).drop_nulls()
        if 2 * too_fast.sum() <= len(too_fast):
            return "s"
        self._account.notes.append(f"{column!r} is read in minutes, which fits the lengths.")
        return "min"

    def _speed_unit(self, column: str) -> str:
        stated = self._settings.speed_unit or _named_unit("speed", column)
        if stated := stated or self._declared.get("speed"):
            return stated
        if self._length_unit not in {"mi", "ft"}:
            return "kph"
        self._account.notes.append(
            f"{column!r} is read in miles an hour, because the lengths are in "
            f"{UNIT_NAMES[self._length_unit]}; speed_unit changes that."
        )
        return "mph"


def _named_unit(field: str, column: str) -> str | None:
    units: dict[str, str | None] = read_schema("reading/street_words")["edges"][field]
    return next((unit for name, unit in units.items() if squash(name) == squash(column)), None)


def _fitting(lengths: pl.Series, known_m: list[pl.Series]) -> str | None:
    """Find the unit in which most edges are about as long as by one of some known measures."""
    fits = (
        (unit, _mostly(lengths * METRES[unit], each, 1.4)) for each in known_m for unit in METRES
    )
    return next((unit for unit, fit in fits if fit), None)


def _are_degrees(lengths: pl.Series, drawn_m: pl.Series) -> bool:
    # A degree of longitude is shorter than one of latitude: a third of it at 70° north.
    return _mostly(lengths * METRES_PER_DEGREE, drawn_m, 3)


def _mostly(lengths_m: pl.Series, drawn_m: pl.Series, most: float) -> bool:
    ratios = (lengths_m / drawn_m).filter(drawn_m > 1).drop_nulls()
    return bool(2 * ratios.is_between(0.9, most).sum() > len(ratios))


def _count_drivable(length_m: pl.Series, unit: str | None, times: list[float | None]) -> float:
    """Count the times that mean 1 to 50 metres a second, in `unit` or in seconds or minutes."""
    speeds = length_m / pl.Series(times, dtype=pl.Float64)
    units = [unit] if unit else ["s", "min"]
    return max(int((speeds / SECONDS[name]).is_between(1, 50).sum()) for name in units)
