"""Which calendar days may enter an average, judged from the trips alone.

Every verdict needs both a large effect and counts large enough to rule out chance, so a small or
sparse input loses nothing to it.
"""

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import CoverageSettings

Counts = NDArray[np.float64]
Flags = NDArray[np.bool_]

MAX_SPAN_DAYS = 200 * 366
_WINDOW_DAYS = 28
_WINDOW_WEEKS = 6
_SIGMAS = 5.0
_MAJOR_VENDOR_SHARE = 0.15
_MAX_VENDORS = 30


def coverage_days(hourly: pl.DataFrame, settings: CoverageSettings) -> pl.DataFrame:
    """One row for each day from the first trip to the last: ``day, trips, usable, reason``.

    Args:
        hourly: Trips by pickup hour and vendor: ``hour_start, vendor, trips``.
        settings: The thresholds.

    """
    daily = (
        hourly.filter(pl.col("trips") > 0)
        .group_by(pl.col("hour_start").dt.date().cast(pl.Int32).alias("day"), "vendor")
        .agg(pl.col("trips").sum())
    )
    number = daily["day"].to_numpy()
    first = int(number.min()) if len(number) else 0
    days = pl.Series(np.arange(first, number.max(initial=first - 1) + 1)).cast(pl.Date)
    if len(days) > MAX_SPAN_DAYS:
        raise InputError(
            f"The trips run from {days[0]} to {days[-1]}, more than 200 years. "
            "Check how their dates are read with `taxi-aim inspect`."
        )
    total = np.bincount(number - first, daily["trips"].to_numpy(), len(days))
    reasons = np.full(len(days), None, dtype=object)
    if len(days):
        stray = _stray(total, days, settings.stray_ratio)
        recorded = np.where(stray, 0.0, total)
        reasons[_unrecorded(recorded)] = "no data"
        reasons[stray] = "stray timestamps only"
        if not settings.keep_biased_days:
            reasons[_inflated(recorded, settings.inflated_ratio)] = "inflated records"
            for vendor, trips in _vendors(daily, first, len(days)).items():
                missing = _missing(trips, recorded, settings.missing_vendor_ratio)
                reasons[missing] = f"vendor {vendor} missing"
    reason = pl.Series(reasons.tolist(), dtype=pl.String)
    return pl.DataFrame(
        {"day": days, "trips": total.astype(np.int64), "usable": reason.is_null(), "reason": reason}
    )


def _vendors(daily: pl.DataFrame, first: int, length: int) -> dict[str, Counts]:
    named = daily.drop_nulls("vendor")
    largest = named.group_by("vendor").agg(pl.col("trips").sum()).sort("trips", "vendor")
    series = {}
    for vendor in largest["vendor"].tail(_MAX_VENDORS):
        rows = named.filter(pl.col("vendor") == vendor)
        series[vendor] = np.bincount(
            rows["day"].to_numpy() - first, rows["trips"].to_numpy(), length
        ).astype(np.float64)
    return series


def _median(windows: Counts, at_least: int) -> Counts:
    """The median of each row's numbers; NaN where there are too few. Faster than `nanmedian`."""
    ordered = np.sort(windows, axis=1)
    known = np.count_nonzero(~np.isnan(ordered), axis=1)
    rows = np.arange(len(ordered))
    middle = (ordered[rows, np.maximum(known - 1, 0) // 2] + ordered[rows, known // 2]) / 2
    return np.where(known >= at_least, middle, np.nan)


def _sides(values: Counts, reach: int, step: int = 1) -> tuple[Counts, Counts]:
    """For each day, the values of the days before it and of those after it."""
    span = reach * step
    windows = sliding_window_view(np.pad(values, span, constant_values=np.nan), 2 * span + 1)
    return windows[:, :span:step], windows[:, span + step :: step]


def _stray(total: Counts, days: pl.Series, ratio: float) -> Flags:
    """Days with a few trips that lie outside every recorded period."""
    month = (days.dt.year() * 12 + days.dt.month()).to_numpy()
    stray = np.zeros(len(total), dtype=bool)
    busy = np.sort(total[total > 0])
    # The day on which the median trip falls: strays cannot drag it down, however many days.
    full_day = busy[np.searchsorted(np.cumsum(busy), busy.sum() / 2)]
    for value in np.unique(month[total > 0]):
        start, stop = np.searchsorted(month, [value, value + 1])
        trips = total[start:stop]
        thin = (trips > 0) & (trips <= max(ratio * full_day, 3 if ratio and full_day >= 50 else 0))
        # Thin days all through a month are a sample of that month.
        if thin.sum() < 20:
            stray[start:stop] = thin
    # A thin day between full ones was really quiet.
    before, after = _sides(np.where(stray, 0.0, total), 3)
    return stray & ~((before > 0).any(axis=1) & (after > 0).any(axis=1))


def _unrecorded(total: Counts) -> Flags:
    """Runs of empty days that are too long to be chance at the rate of the trips around them."""
    empty = total == 0
    edges = np.flatnonzero(np.diff(empty, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        if start == 0 or stop == len(total) or stop - start >= _WINDOW_DAYS:
            continue
        before = total[max(start - _WINDOW_DAYS, 0) : start]
        after = total[stop : stop + _WINDOW_DAYS]
        if min(before.mean(), after.mean()) * (stop - start) < 10:
            empty[start:stop] = False
    return empty


def _inflated(total: Counts, ratio: float) -> Flags:
    """Days far above the same weekday both before and after: a lasting step is not inflation."""
    before, after = _sides(np.where(total > 0, total, np.nan), _WINDOW_WEEKS, step=7)
    usual = np.fmax(_median(before, 1), _median(after, 1))
    usual[np.isnan(_median(np.hstack([before, after]), 3))] = np.nan
    return (total > ratio * usual) & (total - usual > _SIGMAS * np.sqrt(usual))


def _missing(trips: Counts, total: Counts, ratio: float) -> Flags:
    """Days on which a large vendor has almost none of its usual share."""
    share = np.divide(trips, total, out=np.full(len(total), np.nan), where=total > 0)
    before, after = _sides(share, _WINDOW_DAYS)
    # The lower of the two sides, so that a vendor who joins, leaves or is renamed is not missed.
    usual = np.fmin(_median(before, 7), _median(after, 7))
    others = total - trips
    low = trips * (1 - usual) < ratio * usual * others
    beyond_chance = usual * total - trips > _SIGMAS * np.sqrt(total * usual * (1 - usual))
    return np.asarray((usual >= _MAJOR_VENDOR_SHARE) & low & beyond_chance)
