"""Mean trips an hour on the drawn edges: for each signal, and for each hour of the week."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from taxi_aim.arrays import Flags, Floats, Integers
from taxi_aim.report.published import Published, Signal
from taxi_aim.report.week_sums import WEEK_HOURS, ensure_sums, hour_of_week, read_sums
from taxi_aim.workspace.folder import Workspace


@dataclass(frozen=True)
class Traffic:
    """`week` has a row for each hour from Monday 00:00, the mean of `week_days` usable days."""

    week: Floats
    week_days: Integers
    by_signal: dict[str, Floats]
    folders: list[Path]


def mean_traffic(workspace: Workspace, published: Published) -> Traffic:
    """The means, from sums that are kept in the store for each batch."""
    edge_ids, signals = published.streets.edge_ids, published.signals
    usable = [day["day"] for day in published.days if day["usable"]]
    days = np.array(usable, "datetime64[D]").astype(np.int64)
    folders = [
        ensure_sums(workspace, workspace.path_of(batch.counts), days, edge_ids)
        for batch in published.manifest.batches
    ]
    # Months that belong to the same signals are added up first, which touches each only once.
    groups: dict[tuple[bool, ...], Integers] = defaultdict(
        lambda: np.zeros((WEEK_HOURS, len(edge_ids)), np.uint32)
    )
    for folder in folders:
        for month, hours, sums in read_sums(folder):
            group = groups[tuple(_has_month(signal, month) for signal in signals)]
            group[slice(None) if len(hours) == WEEK_HOURS else hours] += sums
    week = np.zeros((WEEK_HOURS, len(edge_ids)))
    by_signal = {signal.name: np.zeros(len(edge_ids)) for signal in signals}
    for members, sums in groups.items():
        week += sums
        for signal, member in zip(signals, members, strict=True):
            if member:
                by_signal[signal.name] += sums[_hours(signal)].sum(axis=0) / signal.hours_averaged
    week_days = np.bincount(hour_of_week(days * 24) // 24, minlength=7).repeat(24)
    week /= np.maximum(week_days, 1)[:, None]
    return Traffic(week, week_days, by_signal, folders)


def _has_month(signal: Signal, month: int) -> bool:
    years, months = signal.definition["years"], signal.definition["months"]
    in_years = years is None or 1970 + month // 12 in years
    return in_years and (months is None or month % 12 + 1 in months)


def _hours(signal: Signal) -> Flags:
    weekday, hour = np.divmod(np.arange(WEEK_HOURS), 24)
    weekdays, hours = signal.definition["weekdays"], signal.definition["hours"]
    return np.isin(weekday + 1, weekdays or range(1, 8)) & np.isin(hour, hours or range(24))
