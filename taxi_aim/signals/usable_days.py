"""The stored table of the days that count."""

from collections.abc import Iterable, Mapping

import numpy as np

from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.settings.reading import CoverageSettings
from taxi_aim.signals.hours import traffic_hours
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import Parts
from taxi_aim.trips.coverage import coverage_days


def write_usable_days(
    output: Output,
    batches: Iterable[Output],
    counts: Mapping[str, Output],
    settings: CoverageSettings,
) -> None:
    """Judge each calendar day by the trips of all batches.

    Each file gets a part: the usable days on which it has traffic. Its sums depend on that alone,
    so a later file has them made again only if it changes the verdict on one of those days.
    """
    pickups = [literal_path(batch["pickups"]) for batch in batches]
    with scratch_database() as connection:
        hourly = connection.sql(read_sql("signals/pickups"), params={"pickups": pickups}).pl()
    days = coverage_days(hourly, settings)
    days.write_parquet(output.table("coverage_days"))
    usable = days.filter("usable")["day"].to_physical().to_numpy()
    parts = {
        file: fingerprint(np.intersect1d(traffic_hours(counted) // 24, usable).tolist())
        for file, counted in counts.items()
    }
    Parts(fingerprints=parts).save(output)
