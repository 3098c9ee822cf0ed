"""How unusual a window of hours is: its distance from the usual count, over the usual spread.

Distances are taken between square roots. Chance alone then gives a count of any size a spread of 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from taxi_aim.alerts.usual import Season
from taxi_aim.arrays import Floats, Integers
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
    """
    for length, step in _WINDOWS.items():
        seen, usual = season.windows(counts, length, step)
        root = _root(usual)
        spread = _spread(np.abs(_root(seen) - root), root, 24 // step)
        near = slice(max((judged.start - length) // step + 1, 0), -(-judged.stop // step))
        seen, usual = seen[:, near], usual[:, near]
        if network is not None:
            all_seen, all_usual = season.windows(network[None], length, step)
            scaled = usual * (all_seen / np.maximum(all_usual, 1))[:, near]
            usual = np.clip(seen, np.minimum(usual, scaled), np.maximum(usual, scaled))
        score = (_root(seen) - _root(usual)) / spread[:, near]
        large = np.abs(seen - usual) >= np.maximum(settings.min_trips, _LEAST_CHANGE * usual)
        series, window = np.nonzero(large & (np.abs(score) >= settings.min_score))
        yield Windows(length, series, (near.start + window) * step, score[series, window])


def _root(counts: Floats) -> Floats:
    return np.asarray(2 * np.sqrt(counts + 0.375))


def _spread(distance: Floats, root: Floats, a_day: int) -> Floats:
    """Return the largest of three spreads: by chance, at this time of day, and at this size."""
    by_hour = distance.reshape(len(distance), -1, a_day).transpose(0, 2, 1)
    ordered = np.sort(np.ascontiguousarray(by_hour))
    known = np.count_nonzero(~np.isnan(by_hour[0]), axis=1)
    at = (_OWN_QUANTILE * np.maximum(known - 1, 0)).round().astype(int)
    own = ordered[:, np.arange(a_day), at] / np.float32(ndtri((1 + _OWN_QUANTILE) / 2))
    own = np.tile(np.maximum(own, _LEAST_SPREAD), distance.shape[1] // a_day)
    return np.asarray(np.maximum(own, _by_size(distance, root, 7 * a_day)))


def _by_size(distance: Floats, root: Floats, a_week: int) -> Floats:
    """Return the spread of all series' counts of about each size, in the median week.

    It is read from the tail. Trips that often come in crowds then widen it, and do not raise an
    alert each time.
    """
    # The counts of one class differ by up to a factor of two.
    size = (2 * np.log2(np.fmax(root, 1))).astype(np.int32)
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
    spreads = np.zeros(classes, np.float32)
    for each, weeks in enumerate(np.transpose(by_week)):
        found = weeks[~np.isnan(weeks)]
        # A class with too few counts takes the spread of the next smaller.
        spreads[each] = np.median(found) if len(found) else spreads[each - 1]
    return np.asarray(spreads[size])
