"""The calendar of coverage: a grid of weeks for each year, and the stretches that are left out."""

from datetime import date
from itertools import groupby
from statistics import median
from typing import NamedTuple

from taxi_aim.report.rows import Row

SHADES = ("#e3edf6", "#b5d0e8", "#7fb0d6", "#4388bf", "#14568f")
_OF_THE_MEDIAN = (0.5, 0.85, 1.0, 1.1)


class Cell(NamedTuple):
    """A day at its place in its year."""

    week: int
    weekday: int
    colour: str | None  # None if the day is left out
    text: str


class Gap(NamedTuple):
    """Consecutive days that are left out for one reason."""

    first: date
    last: date
    days: int
    reason: str


class Calendar(NamedTuple):
    """`breaks` are the trips a day at which the shade changes."""

    years: dict[int, list[Cell]]
    breaks: list[int]
    gaps: list[Gap]


def build_calendar(days: list[Row]) -> Calendar:
    """The years that have a usable day, and all gaps."""
    usable = [day for day in days if day["usable"]]
    usual = median(day["trips"] for day in usable)
    breaks = [round(usual * share) for share in _OF_THE_MEDIAN]
    # One stray timestamp can add a decade of empty days.
    years: dict[int, list[Cell]] = {day["day"].year: [] for day in usable}
    for day in days:
        if day["day"].year in years:
            years[day["day"].year].append(_cell(day, breaks))
    gaps = []
    for (is_usable, reason), group in groupby(days, lambda day: (day["usable"], day["reason"])):
        if not is_usable:
            run = [day["day"] for day in group]
            gaps.append(Gap(run[0], run[-1], len(run), reason))
    return Calendar(years, breaks, gaps)


def _cell(day: Row, breaks: list[int]) -> Cell:
    when, trips = day["day"], day["trips"]
    new_year = date(when.year, 1, 1)
    week = ((when - new_year).days + new_year.weekday()) // 7
    text = f"{when:%a} {when}: {trips:,} trips"
    if not day["usable"]:
        return Cell(week, when.weekday(), None, f"{text}; left out: {day['reason']}")
    return Cell(week, when.weekday(), SHADES[sum(trips >= each for each in breaks)], text)
