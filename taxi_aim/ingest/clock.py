"""Elapsed time between two readings of a wall clock that changes twice a year."""

from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from taxi_aim.arrays import Flags, Integers
from taxi_aim.routing.pace import HOUR_S

_WEEK_S = 7 * 24 * HOUR_S


def elapsed(
    pickup_s: Integers, dropoff_s: Integers, plausible: Flags, timezone: str
) -> tuple[Integers, Integers]:
    """Each trip's duration, and the ± seconds after its pickup at which the clocks jumped, or 0.

    In the repeated autumn hour a reading is ambiguous. A trip is taken to span the change only
    if it would otherwise end before it began. Only `plausible` rows are looked at for changes.
    """
    duration_s = dropoff_s - pickup_s
    jump_s = np.zeros(len(pickup_s), np.int32)
    odd = np.flatnonzero(plausible & ((duration_s < 0) | (duration_s > HOUR_S)))
    start, end = pickup_s[odd], dropoff_s[odd]
    years = start.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970
    for year in np.unique(years).tolist():
        for at_s, step_s in _changes(timezone, year):
            if step_s > 0:
                spans = (years == year) & (start < at_s) & (end >= at_s + HOUR_S)
            else:
                spans = (at_s - HOUR_S <= end) & (end < start) & (start < at_s)
            duration_s[odd[spans]] -= step_s
            jump_s[odd[spans]] = np.sign(step_s) * (at_s - start[spans])
    return duration_s, jump_s


def changing_hours(timezone: str, years: range) -> list[int]:
    """The hours, counted since 1970, that the clocks skip or go through twice."""
    changes = (change for year in years for change in _changes(timezone, year))
    return [(at_s + min(step_s, 0)) // HOUR_S for at_s, step_s in changes]


@cache
def _changes(timezone: str, year: int) -> list[tuple[int, int]]:
    """What the clock would have shown as it jumps by an hour, and the jump in seconds."""
    zone = ZoneInfo(timezone)

    def offset_s(instant_s: int) -> int:
        shown = datetime.fromtimestamp(instant_s, zone).replace(tzinfo=UTC)
        return int(shown.timestamp()) - instant_s

    start, stop = (int(datetime(each, 1, 1, tzinfo=UTC).timestamp()) for each in (year, year + 1))
    changes = []
    for week in range(start, stop, _WEEK_S):
        before = offset_s(week)
        step_s = offset_s(min(week + _WEEK_S, stop)) - before
        if abs(step_s) == HOUR_S:
            instants = range(week, week + _WEEK_S + 1, 900)
            at_s = before + next(each for each in instants if offset_s(each) != before)
            if at_s % HOUR_S == 0:
                changes.append((at_s, step_s))
    return changes
