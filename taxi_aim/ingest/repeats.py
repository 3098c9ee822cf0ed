"""Finding the trips that several members of one archive hold, as a month and its parts do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.arrays import Integers
from taxi_aim.ingest.outcomes import hash_rows
from taxi_aim.ingest.rows import Chunk, Outcome, Rows
from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.trips.view import TripPart

_SPOOL = pa.schema({"member": pa.int32(), "day": pa.int32(), "hash": pa.uint64()})
# Two members repeat each other if they share this much of the smaller, and far more than chance.
# By chance, two members have about twice as many trips in common as one has alike within itself.
_LEAST_SHARE, _TIMES_CHANCE, _SURE_SHARE = 0.01, 5, 0.9
# With more alike trips than this within a member, equal values no longer mean the same trip.
_MOST_CHANCE = 0.5


class Repeats:
    """Watches a first reading of a file. If its members repeat trips, a second one marks those.

    Only a hash of each trip is kept, and that on disk. A file of one member costs nothing.

    Attributes:
        notes: What `find` found, as sentences for the user.
        warnings: The members that may repeat each other, although their values cannot prove it.

    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._members: list[TripPart] = []
        self._sizes: list[int] = []
        self._earlier: dict[int, list[int]] = defaultdict(list)
        self._stack = ExitStack()
        self._writer: pq.ParquetWriter | None = None

    def __enter__(self) -> Self:
        folder = self._stack.enter_context(TemporaryDirectory(prefix="taxi-aim-"))
        self._spool = Path(folder, "trips.parquet")
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def watched(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Pass the chunks on, and remember their trips."""
        for part, rows in chunks:
            if part.has_siblings:
                self._remember(part, rows)
            yield Chunk(part, rows)

    def find(self) -> bool:
        """Tell whether any member repeats an earlier one. Call it after the first reading."""
        if not self._writer or len(self._members) < 2:
            return False
        self._writer.close()
        self._connection = self._stack.enter_context(scratch_database())
        self._connection.execute(
            read_sql("ingest/repeated_rows"), {"spool": literal_path(self._spool)}
        )
        pairs = self._connection.execute(read_sql("ingest/repeating_members")).fetchall()
        for member, first, trips, by_chance in pairs:
            share = trips / min(self._sizes[member], self._sizes[first])
            later, earlier = self._members[member].name, self._members[first].name
            both = f"{trips:,} trips in {later} are also in {earlier}"
            if share < np.clip(_TIMES_CHANCE * by_chance, _LEAST_SHARE, _SURE_SHARE):
                continue
            if by_chance > _MOST_CHANCE:
                self.warnings.append(
                    f"{both}. Their times and places are too coarse to tell whether they are the "
                    "same trips, so all are counted. If they are, unpack the archive and name one."
                )
            else:
                self._earlier[member].append(first)
                self.notes.append(f"{both}, and are counted once.")
        return bool(self._earlier)

    def marked(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Give the repeated trips of a second reading the outcome ``repeated``."""
        for member, (_, same) in enumerate(groupby(chunks, lambda chunk: id(chunk.part))):
            asked = {"member": member, "earlier": self._earlier.get(member, [-1])}
            found = self._connection.execute(read_sql("ingest/repeated_hashes"), asked)
            repeated = np.asarray(found.fetchnumpy()["hash"], np.uint64)
            for part, rows in same:
                outcome = rows.outcome.copy()
                if len(repeated):
                    hashes = _hashes(rows)
                    nearest = repeated[np.searchsorted(repeated, hashes) % len(repeated)]
                    outcome[(nearest == hashes) & (outcome == Outcome.routed)] = Outcome.repeated
                yield Chunk(part, rows._replace(outcome=outcome))

    def _remember(self, part: TripPart, rows: Rows) -> None:
        if not self._members or self._members[-1] is not part:
            self._members.append(part)
            self._sizes.append(0)
        if self._writer is None:
            writer = pq.ParquetWriter(self._spool, _SPOOL, use_dictionary=["member", "day"])
            self._writer = self._stack.enter_context(writer)
        trips = np.flatnonzero(rows.outcome == Outcome.routed)
        self._sizes[-1] += len(trips)
        member = np.full(len(trips), len(self._members) - 1)
        columns = [member, rows.pickup_s[trips] // 86_400, _hashes(rows)[trips]]
        self._writer.write_table(pa.table(columns, _SPOOL.names).cast(_SPOOL))


def _hashes(rows: Rows) -> Integers:
    """Hash the times and the ends. Copies may differ in the last digits of their coordinates."""
    ends = rows.pickup_lat, rows.pickup_lon, rows.dropoff_lat, rows.dropoff_lon
    return hash_rows(
        *(rows.pickup_s, rows.dropoff_s, rows.pickup_zone, rows.dropoff_zone),
        *(np.round(each.clip(-999, 999) * 1e4).astype(np.int64) for each in ends),
    )
