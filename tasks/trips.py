"""Tasks that bring one trip file into the store. They may run on a Dask worker."""

import logging
from contextlib import closing, suppress
from functools import partial
from itertools import chain, islice

from tasks.registry import makes
from taxi_aim.errors import FileChangedError, InputError
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import PLACED_TRIPS, TRIPS
from taxi_aim.store.summaries import BatchSummary
from taxi_aim.workspace.files import TripFile

_log = logging.getLogger("taxi_aim.tasks")


@makes(TRIPS, "read {file}", where="cluster", done="Read")
def ingest_file(
    output: Output,
    file: TripFile,
    grid: Output,
    zone_nodes: Output | None,
    reading: ReadingSettings,
    cleaning: CleaningSettings,
    threads: int,
) -> bool:
    """Give each row an outcome, and keep the snapped trips. Returns whether zones were needed."""
    from taxi_aim.ingest.rows import screened_rows
    from taxi_aim.trips.table import MisjudgedError

    def write(*, hasty: bool) -> BatchSummary:
        read = partial(screened_rows, file.path, reading, cleaning, threads, hasty=hasty)
        with closing(read()) as chunks:
            # Once begun, DuckDB reads on while the compiled code is loaded.
            first = list(islice(chunks, 1))
            from taxi_aim.ingest.batch import write_once_each
            from taxi_aim.ingest.outcomes import Rules

            rules = Rules.load(cleaning, grid, zone_nodes)
            return write_once_each(output, chain(first, chunks), read, rules)

    summary = None
    try:
        with suppress(MisjudgedError):
            summary = write(hasty=True)
        if summary is None:
            _log.info("Reading %s again, and this time surveying all of it first", file.path.name)
            summary = write(hasty=False)
    finally:
        if file.has_changed():
            raise FileChangedError(f"{file.path} changed while it was read.")
    if not summary.rows:
        raise InputError(f"{file.path} has no rows of trips.")
    return summary.needs_zones


@makes(PLACED_TRIPS, "move {file} to the new streets", where="cluster", done="Moved")
def carry_trips(output: Output, trips: Output, grid: Output, max_speed_kmh: float) -> None:
    """Snap the stored trips of a deleted file to today's streets."""
    from taxi_aim.ingest.carry import carry_batch
    from taxi_aim.routing.snap import SnapGrid

    carry_batch(output, trips, SnapGrid.load(grid["grid"]), max_speed_kmh)
