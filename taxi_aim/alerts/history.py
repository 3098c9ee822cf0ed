"""Which days each month is judged against.

A month looks back and not ahead, so a new month leaves the alerts of earlier ones as they are.
Only while there is little to look back on does it borrow from the days after it.
"""

import os
from collections.abc import Iterable

import numpy as np
import polars as pl

from taxi_aim.arrays import Integers
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import AlertHistory, EndsSummary, MonthHistory
from taxi_aim.trips.coverage import INFLATED

_SEASON_DAYS = 91
_ENOUGH_DAYS = 56


def write_history(output: Output, ends: Iterable[Output], coverage: Output) -> None:
    """List the days and batches behind each month. Each month is a part."""
    table = pl.read_parquet(coverage.table("coverage_days"), glob=False, hive_partitioning=False)
    # A real surge can make a day look inflated, so such a day is judged too.
    recorded = table.filter(pl.col("usable") | (pl.col("reason") == INFLATED))
    days = recorded["day"].to_physical().to_numpy()
    batches = {batch: set(EndsSummary.load(batch).days) for batch in ends}
    months, parts = {}, {}
    for month in np.unique(days.astype("datetime64[D]").astype("datetime64[M]")):
        chosen = history_days(days, month).tolist()
        used = [batch for batch, has in batches.items() if not has.isdisjoint(chosen)]
        parts[str(month)] = fingerprint(chosen, sorted(batch.key for batch in used))
        paths = [os.path.relpath(batch.folder, output.folder) for batch in used]
        months[str(month)] = MonthHistory(days=chosen, batches=sorted(paths))
    AlertHistory(fingerprints=parts, months=months).save(output)


def history_days(days: Integers, month: np.datetime64) -> Integers:
    """Choose, of the recorded `days` in order, those of a month and those it is compared with."""
    start, stop = days_of(month).start, days_of(month).stop
    near = days[(days >= stop - _SEASON_DAYS) & (days < start + _SEASON_DAYS)]
    return near[: max(int(np.count_nonzero(near < stop)), _ENOUGH_DAYS)]


def days_of(month: np.datetime64) -> range:
    """Return the days of a month, counted since 1970."""
    return range(*np.array([month, month + 1]).astype("datetime64[D]").astype(int).tolist())
