"""A signal's trips over all batches, from their stored sums."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.signals.sums import Places, read_sums
from taxi_aim.store.stage import Output


class SignalTotals(NamedTuple):
    """The trips in a signal's usable hours."""

    hours: int
    totals: Integers  # at each node of the network
    by_day: Floats  # a row for each usable day, a column for each node of the region


def add_up(
    hours: Integers, nodes: Places, sums: Iterable[Output], daily_sums: Iterable[Output]
) -> SignalTotals:
    """Add up the batches' sums for the signal that has these usable hours."""
    totals, order = np.zeros(len(nodes.in_region), np.int64), nodes.order()
    for batch in sums:
        for _, trips in read_sums(batch["nodes"], hours, outside=True):
            totals[order] += trips.sum(axis=0, dtype=np.int64)
    days = np.unique(hours // 24)
    by_day = np.zeros((len(days), nodes.in_region.sum()))
    for batch in daily_sums:
        for starts, trips in read_sums(batch["nodes"], hours):
            by_day[np.searchsorted(days, starts // 24)] += trips
    return SignalTotals(len(hours), totals, by_day)
