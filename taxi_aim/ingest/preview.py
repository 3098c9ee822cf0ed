"""How trip files are read and what a run would set aside, without running."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.ingest.rows import Chunk, Outcome, screen
from taxi_aim.machine import database_limits
from taxi_aim.settings import Settings
from taxi_aim.store.stage import Output
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.trips.inspection import describe, readable_rows
from taxi_aim.trips.read import TripPart, damage_reported, trip_parts

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Preview:
    """A file, or a member of an archive, while it is open."""

    title: str
    part: TripPart
    connection: duckdb.DuckDBPyConnection

    def csv(self, *, header: bool) -> Iterator[str]:
        """Yield its readable rows as pieces of CSV, before any cleaning."""
        return readable_rows(self.connection, header=header)

    def facts(self, settings: Settings, grid: Output | None, zone_nodes: Output | None) -> Facts:
        """Return labelled facts. Without a grid, the rules that need streets are not tried."""
        chunks = screen(self.connection, self.part, settings.cleaning)
        described = describe(self.connection, self.part)
        return described + _outcomes(chunks, settings, grid, zone_nodes)


def preview_files(
    patterns: Sequence[str],
    settings: Settings,
    show: Callable[[Preview, int], None],
    skipped: Callable[[Path], None],
) -> None:
    """Call `show` with each part of some trip files, and with how many came before it.

    A file that holds no trips goes to `skipped`, unless it was named: that is an error.
    """
    named = {
        Path(pattern).expanduser().resolve() for pattern in patterns if Path(pattern).is_file()
    }
    shown = 0
    with (
        TemporaryDirectory(prefix="taxi-aim-") as scratch,
        duckdb.connect(config=database_limits()) as connection,
    ):
        connection.execute("set enable_progress_bar = false")
        for path in find_trip_files(patterns):
            try:
                with damage_reported(path):
                    for part in trip_parts(connection, path, settings.reading, Path(scratch)):
                        show(Preview(str(path.parent / part.name), part, connection), shown)
                        shown += 1
            except NotTripsError:
                if path.resolve() in named:
                    raise
                skipped(path)
    if not shown:
        raise InputError(f"No file in {', '.join(patterns)} holds trips. Inspect one to see why.")


def _outcomes(
    chunks: Iterable[Chunk], settings: Settings, grid: Output | None, zone_nodes: Output | None
) -> Facts:
    from taxi_aim.ingest.outcomes import Rules, judge_times

    cleaning, timezone = settings.cleaning, settings.reading.timezone
    rules = grid and Rules.load(cleaning, timezone, grid, zone_nodes)
    counts = np.zeros(len(Outcome), np.int64)
    for part, rows in chunks:
        timed = {"has_dropoff_time": part.has_dropoff_time}
        if rules:
            outcome = rules.judge(rows, **timed).outcome
        else:
            outcome = judge_times(rows, cleaning, timezone, **timed)[0]
        counts += np.bincount(outcome, minlength=len(Outcome))
    reasons = [reason for reason in Outcome if reason != Outcome.routed and counts[reason]]
    aside = ", ".join(f"{counts[reason]:,} {reason.name}" for reason in reasons)
    rest = "would be routed" if rules else "go on to be snapped; the workspace has no network yet"
    return [("Set aside", aside or "none"), ("The rest", f"{counts[Outcome.routed]:,} {rest}")]
