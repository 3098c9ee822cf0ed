"""How trip files are read and what a run would set aside, without running."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb
import numpy as np

from taxi_aim.ingest.half_days import half_day_warning
from taxi_aim.ingest.rows import Chunk, Outcome, screen
from taxi_aim.machine import database_limits
from taxi_aim.routing.pace import HOUR_S
from taxi_aim.settings import Settings
from taxi_aim.store.stage import Output
from taxi_aim.trips.inspection import describe, readable_rows
from taxi_aim.trips.read import TripPart, damage_reported, trip_parts


class Facts(NamedTuple):
    """Labelled facts under a title."""

    title: str
    facts: list[tuple[str, str]]


class Rows(NamedTuple):
    """Pieces of CSV, with the title and the notes of what they come from."""

    title: str
    notes: tuple[str, ...]
    header: str
    pieces: Iterator[str]


@dataclass(frozen=True)
class TripPreview:
    """Reads trip files as a run would. Without a grid, no rule that needs streets is tried."""

    settings: Settings
    grid: Output | None
    zone_nodes: Output | None

    def rows(self, path: Path) -> Iterator[Rows]:
        """Yield the readable rows of each part of a file, before any cleaning."""
        for connection, part in self._parts(path):
            yield Rows(str(path.parent / part.name), part.notes, *readable_rows(connection))

    def facts(self, path: Path) -> Iterator[Facts]:
        """Yield the facts of each part of a file, and then any on its members together."""
        from taxi_aim.ingest.repeats import Repeats

        with Repeats() as repeats, damage_reported(path):
            for connection, part in self._parts(path):
                described = describe(connection, part)
                chunks = repeats.watched(screen(connection, part, self.settings.cleaning))
                yield Facts(str(path.parent / part.name), described + self._outcomes(chunks))
            repeats.find()
        remarks = [("Note", note) for note in repeats.notes]
        if remarks := remarks + [("Warning", warning) for warning in repeats.warnings]:
            yield Facts(str(path), remarks)

    def _parts(self, path: Path) -> Iterator[tuple[duckdb.DuckDBPyConnection, TripPart]]:
        with (
            TemporaryDirectory(prefix="taxi-aim-") as scratch,
            duckdb.connect(config=database_limits()) as connection,
            damage_reported(path),
            closing(trip_parts(connection, path, self.settings.reading, Path(scratch))) as parts,
        ):
            connection.execute("set enable_progress_bar = false")
            for part in parts:
                yield connection, part

    def _outcomes(self, chunks: Iterable[Chunk]) -> list[tuple[str, str]]:
        from taxi_aim.ingest.outcomes import Rules, judge_times

        cleaning = self.settings.cleaning
        rules = self.grid and Rules.load(cleaning, self.grid, self.zone_nodes)
        counts, hourly = np.zeros(len(Outcome), np.int64), [np.zeros((2, 0), np.int64)]
        for part, rows in chunks:
            outcome = (
                rules.judge(part, rows).outcome if rules else judge_times(part, rows, cleaning)[0]
            )
            counts += np.bincount(outcome, minlength=len(Outcome))
            hours = rows.pickup_s[outcome == Outcome.routed] // HOUR_S
            hourly.append(np.array(np.unique(hours, return_counts=True), np.int64))
        reasons = [reason for reason in Outcome if reason != Outcome.routed and counts[reason]]
        aside = ", ".join(f"{counts[reason]:,} {reason.name}" for reason in reasons)
        rest = (
            "would be routed" if rules else "go on to be snapped; the workspace has no network yet"
        )
        warning = half_day_warning(*np.hstack(hourly))
        return [
            *([("Warning", warning)] if warning else []),
            ("Set aside", aside or "none"),
            ("The rest", f"{counts[Outcome.routed]:,} {rest}"),
        ]
