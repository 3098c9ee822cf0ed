"""A signal's trips over all batches, from their stored sums."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.settings.signals import SignalDefinition
from taxi_aim.signals.hours import usable_hours
from taxi_aim.signals.sums import Places, read_sums
from taxi_aim.spectral import resample_days
from taxi_aim.store.stage import Output


class SignalTotals(NamedTuple):
    """The trips in a signal's usable hours."""

    hours: Integers
    days: int
    totals: Integers  # at each node of the network
    resampled: Floats  # a row for each node of the region, a column for each resample of the days


class Totaller(NamedTuple):
    """Adds up signals. `sums` are those of all batches, by month and hour of the week."""

    network: Output
    coverage: Output
    sums: Sequence[Output]
    resamples: int

    def add_up(
        self, definition: SignalDefinition, daily_sums: Iterable[Output], seed: int
    ) -> SignalTotals:
        """Return a signal's totals. Memory does not grow with the number of its days."""
        hours, nodes = usable_hours(self.coverage, definition), Places.nodes(self.network)
        totals, order = np.zeros(len(nodes.in_region), np.int64), nodes.order()
        daily_sums = list(daily_sums)
        for batch in daily_sums if definition.is_dated else self.sums:
            for _, trips in read_sums(batch["nodes"], hours, outside=True):
                totals[order] += trips.sum(axis=0, dtype=np.int64)
        days = np.unique(hours // 24)
        draws = resample_days(max(len(days), 1), self.resamples, seed)
        resampled = np.zeros((nodes.in_region.sum(), self.resamples))
        for batch in daily_sums:
            for starts, trips in read_sums(batch["nodes"], hours):
                resampled += trips.T @ draws[:, np.searchsorted(days, starts // 24)].T
        return SignalTotals(hours, len(days), totals, resampled)
