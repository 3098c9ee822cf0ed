"""The planner's questions that a ready-made query answers, as functions."""

from datetime import date, time, timedelta
from pathlib import Path
from typing import Literal

import polars as pl

from taxi_aim.analysis.period import Moment, Period, wall_clock
from taxi_aim.errors import InputError
from taxi_aim.export.queries import ready_made
from taxi_aim.warehouse.connect import connect

# Weekdays or hours: text such as "mon-fri" or "7-9", a number, or several of either.
Ranges = str | int | range | list[int] | list[str] | tuple[int | str, ...] | None


def corridor(
    workspace: Path | str,
    street: str,
    *,
    start: Moment = None,
    end: Moment = None,
    weekdays: Ranges = None,
    hours: Ranges = None,
) -> pl.DataFrame:
    """The traffic and travel time of a stretch such as "5th Ave from 42nd St to 34th St".

    A row is a direction and an hour of the day. The traffic is the mean over the usable days from
    `start` up to `end`. The travel time is that of a typical week.
    """
    when = {"day": _days(start, end), "weekday": weekdays, "hour": hours}
    return _ask(workspace, "corridor", street=street, **when)


def compare_periods(
    workspace: Path | str,
    before: str | date,
    after: str | date,
    *,
    weekdays: Ranges = None,
    hours: Ranges = None,
    street: str | None = None,
    by: Literal["street", "edge"] = "street",
) -> pl.DataFrame:
    """The mean trips an hour on each street in two periods, the largest change first.

    A period is a day, a month such as "2012-10", a year, or a range that includes both its ends,
    such as "2012-10-22..2012-10-28".
    """
    when = {"before": before, "after": after, "weekday": weekdays, "hour": hours}
    return _ask(workspace, "compare_periods", street=street, by=by, top="all", **when)


def pickups(
    workspace: Path | str,
    *,
    start: Moment = None,
    end: Moment = None,
    weekdays: Ranges = None,
    hours: Ranges = None,
    zone: int | str | None = None,
    place: int | str | None = None,
    by: Literal["node", "zone"] = "node",
) -> pl.DataFrame:
    """The pickups and drop-offs at each node or in each zone, on the days from `start` to `end`."""
    when = {"day": _days(start, end), "weekday": weekdays, "hour": hours}
    return _ask(workspace, "pickups", zone=zone, node=place, by=by, top="all", **when)


def zone_matrix(
    workspace: Path | str,
    *,
    start: Moment = None,
    end: Moment = None,
    weekdays: Ranges = None,
    hours: Ranges = None,
    origin: int | str | None = None,
    destination: int | str | None = None,
) -> pl.DataFrame:
    """The trips between each pair of zones that begin on the days from `start` up to `end`."""
    when = {"day": _days(start, end), "weekday": weekdays, "hour": hours}
    return _ask(workspace, "zone_matrix", origin=origin, destination=destination, **when)


def _ask(workspace: Path | str, query: str, **values: object) -> pl.DataFrame:
    assignments = [
        f"{name}={','.join(map(str, value)) if isinstance(value, list | tuple | range) else value}"
        for name, value in values.items()
        if value is not None
    ]
    with connect(workspace) as connection:
        return ready_made()[query].frame(connection, assignments)


def _days(start: Moment, end: Moment) -> str | None:
    """Write a period, which excludes its end, as a range of days, which includes it."""
    if start is None and end is None:
        return None
    Period.between(start, end)
    first, after = (None if each is None else wall_clock(each) for each in (start, end))
    if any(each and each.time() != time() for each in (first, after)):
        raise InputError("This question takes whole days. Choose the time of day by its hours.")
    return f"{first.date() if first else ''}..{after.date() - timedelta(days=1) if after else ''}"
