"""Which calendar days may enter an average, judged from the trips alone.

Every verdict needs both a large effect and counts large enough to rule out chance, so a small or
sparse input loses nothing to it.
"""

from collections.abc import Iterable

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from taxi_aim.arrays import true_runs
from taxi_aim.errors import InputError
from taxi_aim.settings.reading import CoverageSettings

Counts = NDArray[np.float64]
Flags = NDArray[np.bool_]

MAX_SPAN_DAYS = 200 * 366
INFLATED = "inflated records"
_GAP_DAYS = 28
_SHARE_DAYS = 63
_SAMPLED_DAYS = 15
_STRAYS_A_DAY = 7
_OTHER_SCALE = 8
_WINDOW_WEEKS = 6
_SIGMAS = 4.5
_MAJOR_VENDOR_SHARE = 0.15
_MIN_EXPECTED_TRIPS = 25
_MAX_VENDORS = 10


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
    total = np.bincount(number - first, daily["trips"].to_numpy(), len(days)).astype(np.float64)
    reasons = np.full(len(days), None, dtype=object)
    if len(days):
        stray = _stray(total, days, settings.stray_ratio)
        recorded = np.where(stray, 0.0, total)
        reasons[_unrecorded(recorded)] = "no data"
        reasons[stray] = "stray timestamps only"
        if not settings.keep_biased_days:
            # Only days with records are compared, so that a wide span costs little.
            span = slice(*np.flatnonzero(recorded)[[0, -1]] + [0, 1])
            vendors = {name: n[span] for name, n in _vendors(daily, first, len(days)).items()}
            for reason, biased in _biases(recorded[span], vendors, settings).items():
                reasons[span][biased] = reason
    why = pl.Series(reasons.tolist(), dtype=pl.String)
    return pl.DataFrame(
        {"day": days, "trips": total.astype(np.int64), "usable": why.is_null(), "reason": why}
    )


def _biases(
    total: Counts, vendors: dict[str, Counts], settings: CoverageSettings
) -> dict[str, Flags]:
    biases = {
        f"vendor {name} missing": _missing(trips, total, settings.missing_vendor_ratio)
        for name, trips in vendors.items()
    }
    # Beside the days of an outage, an ordinary day would look inflated.
    whole = ~np.any([np.zeros(len(total), bool), *biases.values()], axis=0)
    shares = [trips * whole for trips in vendors.values()]
    return biases | {INFLATED: _inflated(total * whole, shares, settings.inflated_ratio)}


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
    few = max(ratio * full_day, min(3, full_day // 8)) if ratio else 0
    solid = total > min(_STRAYS_A_DAY, few / 2)
    for value in np.unique(month[total > 0]):
        start, stop = np.searchsorted(month, [value, value + 1])
        thin = (total[start:stop] > 0) & (total[start:stop] <= few)
        # Thin days all through a month are a sample of that month.
        if (thin & solid[start:stop]).sum() < _SAMPLED_DAYS:
            stray[start:stop] = thin
    # So is a week of them in a row.
    stray &= ~_in_runs(solid & (total <= few), 7)
    # A thin day between full ones was really quiet.
    before, after = _sides(np.where(stray, 0.0, total), 3)
    stray &= ~((before > 0).any(axis=1) & (after > 0).any(axis=1))
    # In a sparse input no day is thin, but a stray timestamp is still far from all other trips.
    nearby = total + np.nansum(np.hstack(_sides(total, _GAP_DAYS)), axis=1)
    return np.asarray(stray | ((total > 0) & (nearby <= min(3, ratio * total.sum()))))


def _in_runs(flags: Flags, length: int) -> Flags:
    long = np.zeros_like(flags)
    for start, stop in true_runs(flags):
        long[start:stop] = stop - start >= length
    return long


def _unrecorded(total: Counts) -> Flags:
    """Runs of empty days that are too long to be chance at the rate of the trips around them."""
    empty = total == 0
    for start, stop in true_runs(empty):
        if start == 0 or stop == len(total) or stop - start >= _GAP_DAYS:
            continue
        before = total[max(start - _GAP_DAYS, 0) : start]
        after = total[stop : stop + _GAP_DAYS]
        if min(before.mean(), after.mean()) * (stop - start) < 10:
            empty[start:stop] = False
    return np.asarray(empty)


def _inflated(total: Counts, vendors: Iterable[Counts], ratio: float) -> Flags:
    """Days far above their weekday, in all or for one vendor, which shows it more clearly."""
    usual = _usual(total)
    inflated = _exceeds(total, usual, ratio)
    for trips in vendors:
        alone = _exceeds(trips, _usual(trips), 2 * ratio - 1)
        inflated |= alone & (total > (1 + ratio) / 2 * usual)
    return inflated


def _usual(trips: Counts) -> Counts:
    """The same weekday before or after, whichever is higher: a lasting step is not inflation."""
    # Days of another scale, such as those of a sample beside a full month, are no measure.
    before, after = (
        np.where(side * _OTHER_SCALE > trips[:, None], side, np.nan)
        for side in _sides(np.where(trips > 0, trips, np.nan), _WINDOW_WEEKS, step=7)
    )
    usual = np.fmax(_median(before, 1), _median(after, 1))
    return np.where(np.isnan(_median(np.hstack([before, after]), 3)), np.nan, usual)


def _exceeds(trips: Counts, usual: Counts, ratio: float) -> Flags:
    # The square root of a count varies by about a half, whatever its size.
    return np.asarray((trips > ratio * usual) & (2 * (np.sqrt(trips) - np.sqrt(usual)) > _SIGMAS))


def _missing(trips: Counts, total: Counts, ratio: float) -> Flags:
    """Days on which a large vendor has almost none of its usual share."""
    share = np.divide(trips, total, out=np.full(len(total), np.nan), where=total > 0)
    before, after = _sides(share, _SHARE_DAYS)
    # The lower of the two sides, so that a vendor who joins, leaves or is renamed is not missed.
    usual = np.fmin(_median(before, 15), _median(after, 15))
    usual = np.where(np.isnan(usual), _median(np.hstack([before, after]), 4), usual)
    others = total - trips
    low = trips * (1 - usual) < ratio * usual * others
    beyond_chance = usual * total - trips > _SIGMAS * np.sqrt(total * usual * (1 - usual))
    beyond_chance &= usual * total >= _MIN_EXPECTED_TRIPS
    # Where the others have its trips, it is there under another name.
    level = _median(np.hstack(_sides(np.where(share > usual / 2, total, np.nan), _SHARE_DAYS)), 1)
    fewer = total < level * (1 - usual / 4)
    return np.asarray((usual >= _MAJOR_VENDOR_SHARE) & low & beyond_chance & fewer)
