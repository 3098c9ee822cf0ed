"""Mean trips an hour on the drawn edges: for each signal, and for each hour of the week."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.report.published import Published, Signal
from taxi_aim.routing.pace import WEEK_HOURS, hour_of_week
from taxi_aim.signals.sums import read_sums, write_week_sums
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import COUNTS, DAILY_SUMS, NETWORK, SUMS


@dataclass(frozen=True)
class Traffic:
    """`week` has a row for each hour from Monday 00:00, the mean of `week_days` usable days."""

    week: Floats
    week_days: Integers
    by_signal: dict[str, Floats]


def mean_traffic(published: Published) -> Traffic:
    """Take the means from the stored sums of all batches."""
    days = np.array([day["day"] for day in published.days if day["usable"]], "datetime64[D]")
    usable = (days.astype(np.int64)[:, None] * 24 + np.arange(24)).ravel()
    edges = len(published.streets.edge_ids)
    signals = [signal for signal in published.signals if not _is_dated(signal)]
    # Hours that belong to the same signals are added up first, so each row is touched only once.
    member = np.array([np.isin(usable, signal.hours) for signal in signals])
    cells, cell_of = np.unique([hour_of_week(usable), *member], axis=1, return_inverse=True)
    totals = np.zeros((cells.shape[1], edges), np.uint32)
    for batch in _sums(published.manifest, usable):
        for hours, sums in read_sums(batch["edges"], usable):
            for cell, row in zip(cell_of[np.searchsorted(usable, hours)], sums, strict=True):
                totals[cell] += row.view(np.uint32)
    week = np.zeros((WEEK_HOURS, edges))
    for hour, row in zip(cells[0], totals, strict=True):
        week[hour] += row
    week_days = np.bincount(hour_of_week(usable), minlength=WEEK_HOURS)
    by_signal = {
        signal.name: totals[chosen > 0].sum(axis=0) / signal.hours_averaged
        for signal, chosen in zip(signals, cells[1:], strict=True)
    }
    for signal in filter(_is_dated, published.signals):
        by_signal[signal.name] = _dated_totals(published, signal) / signal.hours_averaged
    week /= np.maximum(week_days, 1)[:, None]
    return Traffic(week, week_days, by_signal)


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
