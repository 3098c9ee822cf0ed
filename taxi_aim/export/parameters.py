"""The kinds of value that a query's parameters take, and the text that is bound for each.

A list is bound as text too, such as ``[7, 8, 9]``, because binding a real one would load pandas.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from taxi_aim.errors import InputError
from taxi_aim.formats.nearest import did_you_mean
from taxi_aim.formats.ranges import parse_ranges
from taxi_aim.places.crossings import find_place
from taxi_aim.places.gazetteer import Gazetteer
from taxi_aim.places.stretches import find_corridor, find_street
from taxi_aim.resources import read_sql
from taxi_aim.streets.spelling import name_key

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_DAYS = re.compile(r"(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:[ T]00:00(?::00)?)?)?)?")
_DAYS_HELP = "write 2012-06-15, 2012-06, 2012, or a range such as 2012-06-11..2012-06-17"
_LAST_DAY = date(9999, 1, 1)


class Reader:
    """Reads the values of parameters, and checks them against a warehouse."""

    def __init__(self, connection: "DuckDBPyConnection") -> None:
        self._connection = connection

    def read(self, kind: str, text: str) -> str | None:
        """Return what to bind for some typed text. A kind such as ``a|b`` is a choice of words."""
        kinds: dict[str, Callable[[str], object]] = {
            "place": lambda text: list(find_place(self._network, text)),
            "street": lambda text: find_street(self._network, text),
            "corridor": lambda text: find_corridor(self._network, text),
            "zone": self._zone,
            "signal": self._signal,
            "weekdays": lambda text: _numbers(text, "weekdays"),
            "hours": lambda text: _numbers(text, "hours"),
            "days": lambda text: "[{}, {}]".format(*self._days(text)),
            "day": self._day,
            "count": _count,
            "limit": lambda text: None if text.strip().lower() == "all" else _count(text),
        }
        if "|" in kind:
            return _one_of(text, kind.split("|"), "choice")
        if kind not in kinds:
            raise InputError(f"A parameter cannot be {kind!r}: use one of {', '.join(kinds)}.")
        value = kinds[kind](text)
        return None if value is None else str(value)

    @cached_property
    def _network(self) -> Gazetteer:
        return Gazetteer.read(self._connection)

    def _signal(self, text: str) -> str:
        rows = self._connection.execute("select signal from signals order by 1").fetchall()
        return _one_of(text, [name for (name,) in rows], "signal")

    def _zone(self, text: str) -> list[int]:
        """Return the nodes of the zones with this id, else this name, else in this borough."""
        zones = self._connection.execute(read_sql("analysis/zones")).fetchall()
        if not zones:
            raise InputError("This workspace has no zones. Add them: taxi-aim run --zones FILE")
        wanted = name_key(text)
        for column in range(3):
            found = [zone for zone in zones if zone[column] == text.strip()] or [
                zone
                for zone in zones
                if column and wanted and name_key(zone[column] or "") == wanted
            ]
            if nodes := sorted(node for zone in found for node in zone[3] or ()):
                return nodes
            if found:
                raise InputError(f"The zone {text!r} is off the street network.")
        names = {name for zone in zones for name in zone[1:3] if name}
        raise InputError(
            f"No zone has the id or name {text!r}.{did_you_mean(text, names)} The table zones lists"
            " them."
        )

    def _days(self, text: str) -> tuple[date, date]:
        """Return the first day and the day after the last."""
        first, dots, last = (part.strip() for part in text.partition(".."))
        start = _span(first)[0] if first or not dots else date.min
        end = _span(last if dots else first)[1] if last or not dots else _LAST_DAY
        if start >= end:
            raise InputError(f"The days {text!r} end before they begin.")
        ((earliest, latest),) = self._connection.execute(
            "select min(day), max(day) from coverage_days"
        ).fetchall()
        if end <= earliest or start > latest:
            raise InputError(f"There are no trips in {text}: they run from {earliest} to {latest}.")
        return start, end

    def _day(self, text: str) -> date:
        """Return a day, or the last day of a month or year."""
        return _span(text.strip())[1] - timedelta(days=1)


def _span(text: str) -> tuple[date, date]:
    """Return the first day of a year, a month or a day, and the day after its last."""
    if not (match := _DAYS.fullmatch(text)):
        raise InputError(f"{text!r} is not a day: {_DAYS_HELP}.")
    year, month, day = match.groups()
    try:
        first = date(int(year), int(month or 1), int(day or 1))
        if day:
            return first, first + timedelta(days=1)
        years, months = divmod(first.month if month else 12, 12)
        return first, date(first.year + years, months + 1, 1)
    except (ValueError, OverflowError):
        raise InputError(f"The calendar has no {text}.") from None


def _numbers(text: str, unit: str) -> list[int]:
    try:
        return list(parse_ranges(text, unit))
    except ValueError as error:
        raise InputError(str(error)) from None


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text.strip()):
        raise InputError(f"{text!r} is not a whole number, such as 20.")
    return int(text)


def _one_of(text: str, known: list[str], what: str) -> str:
    for name in sorted(known, key=lambda name: name != text):
        if name.lower() == text.strip().lower():
            return name
    raise InputError(
        f"There is no {what} {text!r}.{did_you_mean(text, known)} Choose from {', '.join(known)}."
    )
