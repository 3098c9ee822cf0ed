"""The work on one trip file, which may run on a Dask worker."""

from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from tasks.output import stage
from taxi_aim.atomic import draft_folder, finish_folder, new_folder
from taxi_aim.errors import InputError, TaxiAimError
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.workspace.sources import stamp_of


class FileChangedError(TaxiAimError):
    """A file that was written to while it was being read."""


@dataclass(frozen=True)
class Ingest:
    """A file to read, and its two possible outputs: only reading tells if it needs zones."""

    path: Path
    stamp: tuple[int, ...]
    output: Path
    output_with_zones: Path
    grid: Path
    zone_nodes: Path | None


@stage("read {label}")
def ingest_file(
    job: Ingest,
    label: str,  # noqa: ARG001 - names the task run
    reading: ReadingSettings,
    cleaning: CleaningSettings,
    threads: int,
) -> None:
    """Give each row an outcome, and keep the snapped trips."""
    from taxi_aim.ingest.rows import screened_rows

    with (
        draft_folder(job.output) as folder,
        closing(screened_rows(job.path, reading, cleaning, threads)) as chunks,
    ):
        try:
            # Once begun, DuckDB reads on while the compiled code is loaded.
            first = list(islice(chunks, 1))
            from taxi_aim.ingest.batch import write_batch
            from taxi_aim.ingest.outcomes import Rules

            rules = Rules.load(cleaning, reading.timezone, job.grid, job.zone_nodes)
            summary = write_batch(folder, chain(first, chunks), rules)
        finally:
            if stamp_of(job.path)[:2] != job.stamp[:2]:
                raise FileChangedError(f"{job.path} changed while it was read.")
        if not summary.rows:
            raise InputError(f"{job.path} has no rows of trips.")
        summary.save(folder)
        finish_folder(folder, job.output_with_zones if summary.needs_zones else job.output)


@stage("route {label}")
def route_batch(
    output: Path,
    label: str,  # noqa: ARG001 - names the task run
    batch: Path,
    network: Path,
    trees: Path,
    pace: tuple[float, int],
    threads: int,
) -> None:
    """Follow each trip through the streets, and count it hour by hour."""
    import pyarrow.parquet as pq

    from taxi_aim.routing.counts import write_counts, write_sample_paths
    from taxi_aim.routing.snapped import SnappedTrips
    from taxi_aim.routing.trees import Trees
    from taxi_aim.routing.walk import Pace

    ids = pq.ParquetFile(network / "nodes.parquet").read(["node_id"])["node_id"].combine_chunks()
    trips, routes = SnappedTrips(batch / "trips.parquet"), Trees.open(trees)
    with new_folder(output) as folder:
        write_counts(folder, trips, routes, ids, Pace.of(*pace), threads)
        write_sample_paths(folder, batch / "sample.parquet", routes)
