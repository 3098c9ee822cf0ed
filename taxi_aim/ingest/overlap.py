"""Finding different files that hold the same trips."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.workspace.outputs import Overlap


def sharing_a_period(batches: Sequence[Path]) -> dict[Path, list[Path]]:
    """For a batch, the larger batches that cover the same hours."""
    by_name = {batch.name: batch for batch in batches}
    pickups = [literal_path(batch / "pickups.parquet") for batch in batches]
    with scratch_database() as connection:
        pairs = connection.execute(
            read_sql("ingest/shared_periods"), {"pickups": pickups}
        ).fetchall()
    larger = defaultdict(list)
    for small, large in pairs:
        larger[by_name[small]].append(by_name[large])
    return dict(larger)


def measure_overlap(batch: Path, others: Sequence[Path]) -> Overlap:
    """How many of a batch's sampled trips have the same ends and times as a trip in the others."""
    files = {
        "sample": literal_path(batch / "sample.parquet"),
        "others": [literal_path(other / "trips.parquet") for other in others],
    }
    with scratch_database() as connection:
        return Overlap(
            shares=dict(connection.execute(read_sql("ingest/same_trips"), files).fetchall())
        )
