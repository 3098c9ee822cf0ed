"""Finding different files that hold the same trips."""

import os
from collections import defaultdict
from collections.abc import Mapping

from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import Overlap, SharedPeriods


def find_shared_periods(output: Output, batches: Mapping[str, Output]) -> None:
    """Note, for each file, the larger batches that cover the same hours."""
    file_of = {batch.key: file for file, batch in batches.items()}
    pickups = [literal_path(batch["pickups"]) for batch in batches.values()]
    with scratch_database() as connection:
        query = connection.execute(read_sql("ingest/shared_periods"), {"pickups": pickups})
        pairs = query.fetchall()
    larger = defaultdict(list)
    for small, large in pairs:
        larger[small].append(os.path.relpath(batches[file_of[large]]["trips"], output.folder))
    fingerprints = {file_of[key]: fingerprint(others) for key, others in larger.items()}
    SharedPeriods(larger=larger, fingerprints=fingerprints).save(output)


def measure_overlap(batch: Output, periods: Output) -> Overlap:
    """Measure how many of a batch's sampled trips recur, with the same ends and times."""
    others = SharedPeriods.load(periods).larger[batch.key]
    files = {
        "sample": literal_path(batch["sample"]),
        "others": [literal_path((periods.folder / other).resolve()) for other in others],
    }
    with scratch_database() as connection:
        shares = connection.execute(read_sql("ingest/same_trips"), files).fetchall()
    return Overlap(shares=dict(shares))
