"""How unusual a window of hours is: its distance from the usual count, over the usual spread.

Distances are taken between square roots. Chance alone then gives a count of any size a spread of 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from taxi_aim.alerts.usual import Season
from taxi_aim.arrays import Floats, Integers
from taxi_aim.routing.pace import WEEK_HOURS
from taxi_aim.settings.pipeline import AlertSettings

# Each length of window, in hours, with the hours from one window's start to the next.
_WINDOWS = {2: 1, 6: 2, 24: 6}
# A smaller change is of no interest, however many trips make it certain.
_LEAST_CHANGE = 0.1
# Chance gives a spread of 1. But the usual count is itself a matter of chance, and a month has
# millions of windows, of which none should raise an alert by chance.
_LEAST_SPREAD = 1.4
# A series' own spread is read from this quantile of its distances.
_OWN_QUANTILE = 0.75
# That of all series is read as far out in the tail as leaves so many counts beyond, up to a limit.
_TAIL_COUNTS, _TAIL_QUANTILE = 40, 0.99
_BINS_PER_UNIT, _BINS = 20, 4000
_SAMPLED_SERIES = 600
# Judging a series takes ten times the memory of its counts, and a large city has 200,000 series.
SERIES_AT_ONCE = 256


class Windows(NamedTuple):
    """Unusual windows of one length."""

    length: int
    series: Integers
    start: Integers
    score: Floats  # negative for fewer trips


def unusual_windows(
    counts: Floats, season: Season, network: Floats | None, judged: range, settings: AlertSettings
) -> Iterator[Windows]:
    """Find the unusual windows that touch the `judged` hours.

    Given the trips on the whole `network`, a count is unusual only if it also stands out from what
    the network does at that time. A blizzard is then not news at every place.

    The spread is the largest of three: by chance, of all counts of this size, and of this series.
    """
    sample = counts[:: max(len(counts) // _SAMPLED_SERIES, 1)]
    for length, step in _WINDOWS.items():
        by_size = _spread_by_size(*season.windows(sample, length, step), WEEK_HOURS // step)
        near = slice(max((judged.start - length) // step + 1, 0), -(-judged.stop // step))
        busy = None
        if network is not None:
            all_seen, all_usual = season.windows(network[None], length, step)
            busy = (all_seen / np.maximum(all_usual, 1))[0]
        yardstick = _Yardstick(near, 24 // step, by_size, busy, settings)
        for first in range(0, len(counts), SERIES_AT_ONCE):
            some = counts[first : first + SERIES_AT_ONCE]
            series, window, score = yardstick.unusual(*season.windows(some, length, step))
            yield Windows(length, first + series, window * step, score)


class _Yardstick(NamedTuple):
    """What all series' windows of one length are measured by."""

    near: slice  # the windows to judge
    a_day: int  # the windows that begin in one day
    by_size: Floats  # the spread in each class of size
    busy: Floats | None  # in each window, the network's trips over its usual ones
    settings: AlertSettings

    def unusual(self, seen: Floats, usual: Floats) -> tuple[Integers, Integers, Floats]:
        """Return the series, the window and the score of each unusual count."""
        near, a_day, by_size, busy, settings = self
        series, window = np.nonzero(np.abs(seen[:, near] - usual[:, near]) >= settings.min_trips)
        window += near.start
        count, plain = seen[series, window], usual[series, window]
        due = plain
        if busy is not None:
            scaled = plain * busy[window]
            due = np.clip(count, np.minimum(plain, scaled), np.maximum(plain, scaled))
        distance = root(count) - root(due)
        spread = np.maximum(by_size.take(_size(plain), mode="clip"), _LEAST_SPREAD)
        large = np.abs(count - due) >= np.maximum(settings.min_trips, _LEAST_CHANGE * due)
        # A series' own spread is costly, so it is found only where it can still matter.
        left = np.flatnonzero(large & (np.abs(distance) >= settings.min_score * spread))
        rows, row = np.unique(series[left], return_inverse=True)
        own = _own_spread(seen[rows], usual[rows], a_day)[row, window[left] % a_day]
        score = distance[left] / np.maximum(spread[left], own)
        unusual = np.abs(score) >= settings.min_score
        return series[left][unusual], window[left][unusual], score[unusual]


def root(counts: Floats) -> Floats:
    """Put counts on the scale on which distances are taken."""
    return np.asarray(2 * np.sqrt(counts + 0.375))


def _size(counts: Floats) -> Integers:
    """Class the counts, so that those of one class differ by up to a factor of two."""
    return np.asarray(np.log2(np.fmax(4 * counts + 1.5, 1)), np.int32)


def _own_spread(seen: Floats, usual: Floats, a_day: int) -> Floats:
    """Return each series' spread at each time of day."""
    distance = np.abs(root(seen) - root(usual)).reshape(len(seen), seen.shape[1] // a_day, a_day)
    ordered = np.sort(distance, axis=1)
    known = np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True)
    at = (_OWN_QUANTILE * np.maximum(known - 1, 0)).round().astype(int)
    return np.asarray(np.take_along_axis(ordered, at, 1)[:, 0] / ndtri((1 + _OWN_QUANTILE) / 2))


def _spread_by_size(seen: Floats, usual: Floats, a_week: int) -> Floats:
    """Return the spread of all series' counts in each class of size, in the median week.

    It is read from the tail. Trips that often come in crowds then widen it, and do not raise an
    alert each time.
    """
    distance, size = np.abs(root(seen) - root(usual)), _size(usual)
    classes, by_week = int(size.max()) + 1, []
    cell = size * _BINS + np.fmin(distance * _BINS_PER_UNIT, _BINS - 1).astype(np.int32)
    is_known = ~np.isnan(distance[0])
    for first in range(0, len(is_known), a_week):
        week = cell[:, first : first + a_week][:, is_known[first : first + a_week]]
        below = np.bincount(week.ravel(), minlength=classes * _BINS).reshape(classes, -1).cumsum(1)
        count = below[:, -1]
        share = np.clip(1 - _TAIL_COUNTS / np.maximum(count, 1), 0.5, _TAIL_QUANTILE)
        reach = (np.argmax(below >= (share * count)[:, None], axis=1) + 0.5) / _BINS_PER_UNIT
        by_week.append(np.where(count >= 2 * _TAIL_COUNTS, reach / ndtri((1 + share) / 2), np.nan))
    spreads = np.zeros(classes)
    for each, weeks in enumerate(np.transpose(by_week)):
        found = weeks[~np.isnan(weeks)]
        # A class with too few counts takes the spread of the next smaller.
        spreads[each] = np.median(found) if len(found) else spreads[each - 1]
    return spreads
