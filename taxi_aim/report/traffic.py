"""Mean trips an hour on the drawn edges: for each signal, and for each hour of the week."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.report.means import HourGroups, Means
from taxi_aim.report.published import Published, Signal
from taxi_aim.signals.sums import read_sums, write_week_sums
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import COUNTS, DAILY_SUMS, NETWORK, SUMS


def mean_traffic(published: Published) -> Means:
    """Take the means from the stored sums of all batches."""
    usable = published.usable_hours
    groups = HourGroups(usable, [signal for signal in published.signals if not _is_dated(signal)])
    totals = np.zeros((groups.count, len(published.streets.edge_ids)), np.uint32)
    for batch in _sums(published.manifest, usable):
        for hours, sums in read_sums(batch["edges"], usable):
            for group, row in zip(groups.of(hours), sums, strict=True):
                totals[group] += row.view(np.uint32)
    means = groups.means(totals)
    by_signal = {
        signal.name: _dated_totals(published, signal) / signal.hours_averaged
        if _is_dated(signal)
        else means.by_signal[signal.name]
        for signal in published.signals
    }
    return Means(means.week, by_signal)


def _is_dated(signal: Signal) -> bool:
    return bool(signal.definition["from_day"] or signal.definition["to_day"])


def _dated_totals(published: Published, signal: Signal) -> Floats:
    totals = np.zeros(len(published.streets.edge_ids))
    for file in published.manifest.files:
        batch = published.manifest.output(DAILY_SUMS, f"{file}/{signal.name}")
        for _, sums in read_sums(batch["edges"], signal.hours):
            totals += sums.sum(axis=0)
    return totals


def _sums(manifest: Manifest, usable: Integers) -> Iterator[Output]:
    if stored := manifest.outputs_of(SUMS):
        yield from stored.values()
        return
    # What format 1 published has no sums until the next run, so they are made in passing.
    for counts in manifest.outputs_of(COUNTS).values():
        with TemporaryDirectory(prefix="taxi-aim-") as folder:
            write_week_sums(
                sums := Output(SUMS, Path(folder)), counts, manifest.output(NETWORK), usable
            )
            yield sums
