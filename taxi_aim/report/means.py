"""Means by hour of the week and by signal, from totals over groups of hours."""

from dataclasses import dataclass

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.report.published import Signal
from taxi_aim.routing.pace import WEEK_HOURS, hour_of_week


@dataclass(frozen=True)
class Means:
    """A measure at the drawn edges or nodes. `week` has a row for each hour from Monday 00:00."""

    week: Floats
    by_signal: dict[str, Floats]


def week_days(hours: Integers) -> Integers:
    """Count how often each hour of the week is among some hours."""
    return np.bincount(hour_of_week(hours), minlength=WEEK_HOURS)


class HourGroups:
    """The usable hours, grouped by their hour of the week and by the signals that take them.

    Adding up by group first touches each stored row once, however many signals there are.
    """

    def __init__(self, usable: Integers, signals: list[Signal]) -> None:
        self._usable, self._signals = usable, signals
        member = [np.isin(usable, signal.hours) for signal in signals]
        self._keys, groups = np.unique([hour_of_week(usable), *member], axis=1, return_inverse=True)
        self.count = self._keys.shape[1]
        self._group_at = np.full(usable[-1] - usable[0] + 3, self.count)
        self._group_at[usable - usable[0] + 1] = groups.ravel()

    def of(self, hours: Integers) -> Integers:
        """Return the group of each hour, or `count` if it is not usable."""
        return np.asarray(self._group_at.take(hours - (self._usable[0] - 1), mode="clip"))

    def means(self, totals: Integers) -> Means:
        """Turn totals, with a row for each group, into trips an hour."""
        week = np.zeros((WEEK_HOURS, totals.shape[1]))
        for hour, row in zip(self._keys[0], totals, strict=True):
            week[hour] += row
        week /= np.maximum(week_days(self._usable), 1)[:, None]
        by_signal = {
            signal.name: totals[chosen > 0].sum(axis=0) / signal.hours_averaged
            for signal, chosen in zip(self._signals, self._keys[1:], strict=True)
        }
        return Means(week, by_signal)
