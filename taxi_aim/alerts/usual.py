"""What is usual in an hour of the week, judged from the same hour of the other weeks.

Counts have a row for each series and a column for each hour of some whole weeks.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from taxi_aim.arrays import Flags, Floats
from taxi_aim.routing.pace import WEEK_HOURS

# Of three weeks one can be unusual, and the middle one is still usual.
FEWEST_WEEKS = 3
_LEVEL_DAYS = 29
_OTHER_SCALE = 4


class Season(NamedTuple):
    """How busy the whole network usually is.

    Attributes:
        level: For each hour, the traffic of the weeks around it, relative to the others. It is 0
            for an hour without records.
        shape: For each hour, the trips that its hour of the week has at the level 1.

    """

    level: Floats
    shape: Floats

    @classmethod
    def of(cls, trips: Floats, recorded: Flags, judged: Flags) -> Self:
        """Fit it to the hourly trips of the network.

        Days of quite another scale than the `judged` hours, such as those of a sample beside a
        full month, count as not recorded.
        """
        shape = np.ones(len(trips))
        for _ in range(2):
            seen, usual = (np.sum((each * recorded).reshape(-1, 24), 1) for each in (trips, shape))
            level = _running_middle(seen / np.where(usual > 0, usual, np.nan)).repeat(24) * recorded
            if (level * judged).any():
                level /= np.median(level[judged & (level > 0)])
            level[(level > _OTHER_SCALE) | (level < 1 / _OTHER_SCALE)] = 0
            shape = np.nan_to_num(cls(level, shape).at_level_one(trips[None], 1)[0]) + 1e-3
        return cls(level, shape)

    def hourly(self, counts: Floats) -> Floats:
        """Return what is usual in each hour; 0 if it has no records, or too few other weeks."""
        return np.nan_to_num(self.at_level_one(counts, FEWEST_WEEKS)) * self.level

    def at_level_one(self, counts: Floats, fewest_weeks: int) -> Floats:
        """Return for each hour the mean of the middle half of its weeks, or NaN for too few."""
        weeks = len(self.level) // WEEK_HOURS
        scaled = counts / np.where(self.level > 0, self.level, np.nan)
        ordered = np.sort(scaled.reshape(len(counts), weeks, WEEK_HOURS), axis=1)
        known = np.count_nonzero(self.level.reshape(weeks, WEEK_HOURS), axis=0)
        rank, dropped = np.arange(weeks)[:, None], (known + 1) // 4
        kept = (rank >= dropped) & (rank < known - dropped)
        total = np.where(kept, ordered, 0).sum(axis=1)
        return np.tile(total / np.where(known >= fewest_weeks, kept.sum(axis=0), np.nan), weeks)

    def windows(self, counts: Floats, length: int, step: int) -> tuple[Floats, Floats]:
        """Return the counts in windows of hours, and the median of the like windows of all weeks.

        A window begins every `step` hours. The median is NaN where a window cannot be judged.
        """
        recorded = self.level > 0
        whole, seen, busy = _window_sums(
            np.array([self.shape, self.shape * recorded, self.shape * self.level]), length, step
        )
        # A window that lacks some hours counts for the part of its usual traffic that it has.
        exposure = np.where(seen > whole / 2, busy / whole, np.nan).astype(np.float32)
        # The last windows would reach beyond the last hour.
        exposure[len(exposure) - (length - 1) // step :] = np.nan
        sums = _window_sums(counts * recorded, length, step).astype(np.float32, copy=False)
        weeks = len(recorded) // WEEK_HOURS
        by_week = (sums / exposure).reshape(len(counts), weeks, -1).transpose(0, 2, 1)
        ordered = by_week.copy()
        ordered.sort()
        known = np.count_nonzero(~np.isnan(exposure).reshape(weeks, -1), axis=0)
        slots = np.arange(len(known))
        middle = (
            ordered[:, slots, np.maximum(known - 1, 0) // 2] + ordered[:, slots, known // 2]
        ) / 2
        middle[:, known < FEWEST_WEEKS] = np.nan
        usual = (middle[:, None] * exposure.reshape(weeks, -1)).reshape(sums.shape)
        return np.asarray(sums), np.asarray(usual)


def _window_sums(counts: Floats, length: int, step: int) -> Floats:
    steps = counts if step == 1 else sum(counts[:, first::step] for first in range(step))
    sums = np.array(steps)
    for later in range(1, length // step):
        sums[:, :-later] += np.asarray(steps)[:, later:]
    return sums


def _running_middle(values: Floats) -> Floats:
    """Return the median of the days around each. It follows the season, but not a bad week."""
    known, level = np.flatnonzero(~np.isnan(values)), np.zeros(len(values))
    if size := min(len(known), _LEVEL_DAYS):
        medians = np.median(sliding_window_view(values[known], size), axis=1)
        level[known] = medians[np.clip(np.arange(len(known)) - size // 2, 0, len(medians) - 1)]
    return level
