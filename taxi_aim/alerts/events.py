"""From unusual windows to events, each with the hours that it really covers."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from taxi_aim.alerts.scores import Windows, root
from taxi_aim.alerts.usual import Season
from taxi_aim.arrays import Flags, Floats, Integers

# Unusual hours that are at most so many hours apart belong to one event.
PAUSE_HOURS = 3
_QUIET_SHARE = 0.15


class Event(NamedTuple):
    """An event, told by the series in which it is strongest."""

    series: int
    hours: Integers  # from its first to its last, without those that have no records
    peak: int  # the first hour of its most unusual part
    score: float  # negative for fewer trips


def find_events(
    windows: Iterable[Windows], counts: Floats, season: Season, cells: Integers, judged: range
) -> Iterator[Event]:
    """Join the windows that go the same way and are near in time and on the map.

    `cells` has the column and the row of each series on a grid; series one step apart overlap.
    """
    marks = [_marks(each, counts, season) for each in windows if len(each.series)]
    if not marks:
        return
    series, hour, score = map(np.concatenate, zip(*marks, strict=True))
    recorded = season.level > 0
    kept = recorded[hour] & (hour >= judged.start) & (hour < judged.stop)
    # The strongest first, so that it is the one that stands for its hour and for its event.
    order = np.flatnonzero(kept)[np.argsort(-np.abs(score[kept]), kind="stable")]
    keys = (series * len(recorded) + hour) * 2 + (score > 0)
    order = order[np.sort(np.unique(keys[order], return_index=True)[1])]
    series, hour, score = series[order], hour[order], score[order]
    # Hours without records do not end an event.
    time = np.cumsum(recorded)[hour] / (PAUSE_HOURS + 1)
    for group in near_groups(np.column_stack([cells[series], time, 2 * (score > 0)])):
        best = group[0]
        own = hour[group[(cells[series[group]] == cells[series[best]]).all(axis=1)]]
        hours = np.arange(own.min(), own.max() + 1)
        yield Event(int(series[best]), hours[recorded[hours]], int(hour[best]), float(score[best]))


def trimmed(event: Event, trips: Floats | Integers, usual: Floats) -> Event:
    """Drop the first and last hours of an event as long as they add next to nothing to it."""
    hours = event.hours
    quiet = _quiet(np.sign(event.score) * (trips[hours] - usual[hours]), usual[hours])
    loud = hours[~quiet] if not quiet.all() else hours
    kept = hours[(hours >= loud[0]) & (hours <= loud[-1])]
    return event._replace(hours=kept, peak=int(np.clip(event.peak, loud[0], loud[-1])))


def near_groups(points: Floats) -> list[Integers]:
    """Group the rows that are linked by steps of at most 1 in every column. Their order stays."""
    if not len(points):
        return []
    pairs = KDTree(points).query_pairs(1 + 1e-6, p=np.inf, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (len(points),) * 2)
    labels = connected_components(links, directed=False)[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _marks(windows: Windows, counts: Floats, season: Season) -> tuple[Integers, Integers, Floats]:
    """Narrow each window to the run of hours that stands out most: its series, hours and score."""
    length, series, start, score = windows
    used, row = np.unique(series, return_inverse=True)
    hours = start[:, None] + np.arange(length)
    usual = season.hourly(counts[used])[row[:, None], hours]
    seen = counts[series[:, None], hours] * (season.level[hours] > 0)
    first, last = np.triu_indices(length)

    def runs(values: Floats | Flags) -> Floats:
        running = np.pad(np.cumsum(values, axis=1, dtype=np.float64), ((0, 0), (1, 0)))
        return np.asarray(running[:, last + 1] - running[:, first])

    gain = np.sign(score)[:, None] * (root(runs(seen)) - root(runs(usual)))
    # Two crowds on two days are two events. A quiet night does not end a storm or a closure.
    gain[(score > 0)[:, None] & (runs(_pauses(seen, usual)) > 0)] = -np.inf
    best = np.argmax(gain, axis=1)[:, None]
    window, at = np.nonzero((np.arange(length) >= first[best]) & (np.arange(length) <= last[best]))
    return series[window], hours[window, at], score[window]


def _pauses(seen: Floats, usual: Floats) -> Flags:
    """Flag an hour in each stretch that is longer than a pause and has hardly any extra trips."""
    hours, pauses = PAUSE_HOURS + 1, np.zeros(seen.shape, np.bool_)
    if seen.shape[1] > hours:
        extra, due = (sliding_window_view(each, hours, 1).sum(2) for each in (seen - usual, usual))
        pauses[:, 1 : extra.shape[1] + 1] = _quiet(extra, due)
    return pauses


def _quiet(change: Floats, usual: Floats) -> Flags:
    # At night an event is as small as the traffic is.
    share = np.minimum((usual + 1) / (usual.mean(axis=-1, keepdims=True) + 1), 1)
    return np.asarray(change < _QUIET_SHARE * share * change.mean(axis=-1, keepdims=True))
