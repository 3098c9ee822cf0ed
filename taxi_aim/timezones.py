"""The time zone of a place, and what follows from it."""

from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo, available_timezones

from taxi_aim.resources import read_schema


def timezone_at(lat: float, lon: float) -> str:
    """Return the time zone of a point. At sea it is one such as ``Etc/GMT+5``."""
    import tzfpy

    known = (name for name in tzfpy.get_tzs(lon, lat) if name in _known_names())
    # These names count hours to the west.
    return next(known, f"Etc/GMT{-round(lon / 15):+d}")


def is_at_sea(timezone: str) -> bool:
    """Tell whether `timezone_at` found no country."""
    return timezone.startswith("Etc/")


def have_the_same_clock(one: str, other: str) -> bool:
    """Tell whether two zones have shown the same time in all months of recent years."""
    days = (
        datetime(year, month, 15, tzinfo=UTC) for year in (2015, 2025) for month in range(1, 13)
    )
    return all(
        len({day.astimezone(ZoneInfo(zone)).utcoffset() for zone in (one, other)}) == 1
        for day in days
    )


def uses_miles(timezone: str) -> bool | None:
    """Tell whether a zone's country measures roads in miles; None if it has no one country."""
    country = _country(timezone)
    return country in read_schema("countries")["miles"] if country else None


def keeps_left(timezone: str) -> bool:
    """Tell whether the traffic of a zone's country keeps to the left."""
    return _country(timezone) in read_schema("countries")["keep_left"]


def _country(timezone: str) -> str | None:
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == timezone), None)


@cache
def _known_names() -> set[str]:
    return available_timezones()
