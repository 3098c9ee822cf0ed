"""Noticing a clock that has lost its AM and PM."""

import numpy as np

from taxi_aim.arrays import Integers

_FEWEST_TRIPS, _FEWEST_HOURS, _STRAY_SHARE = 20, 8, 0.005


def half_day_warning(hours: Integers, trips: Integers) -> str | None:
    """Warn if the pickups fill only half of the clock. `hours` are counted since 1970."""
    by_hour = np.bincount(hours % 24, trips, 24)
    total = by_hour.sum()
    # A sorted file that is cut off on its first morning has only the hours from 0 on.
    firsts = (1, 0) if len(np.unique(hours // 24)) > 1 else (1,)
    for first in firsts if total >= _FEWEST_TRIPS else ():
        half = by_hour[first : first + 12]
        # A service of mornings alone has no trips in the night.
        is_filled = np.count_nonzero(half) >= _FEWEST_HOURS and half[:3].any() and half[-2:].any()
        if is_filled and half.sum() >= (1 - _STRAY_SHARE) * total:
            return (
                f"The clock seems to have 12 hours: the trips all begin from {first:02}:00 to "
                f"{first + 11}:59, as if their times had lost AM and PM. Afternoons would then be "
                "counted as mornings. Export the times with 24 hours, or with AM and PM."
            )
    return None
