"""Hourly counts on every node and edge for the trips that start in one span of hours."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers
from taxi_aim.routing.count_block import count_block, group_trips
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips

_CELLS_A_PIECE = 1 << 20


class Counts(NamedTuple):
    """Places and hours with traffic, by place and then by hour."""

    place: Integers  # node index or edge id
    hour: Integers  # since 1970
    trips: Integers


class Tally:
    """Counts that grow as trips are added; memory depends on the span, not on the trips.

    Each thread owns a stretch of the span's pickup hours, so that none waits for another.
    `no_path` has the trips that could not be counted, by the node indices of their two ends.
    """

    def __init__(self, trees: Trees, hours: range, pace: Pace, threads: int) -> None:
        self._trees, self._pace = trees, pace
        self.no_path = Counter[tuple[int, int]]()
        # Past a stretch come the longest trip and an hour that the clocks may skip.
        overhang = -(-pace.longest_s // HOUR_S) + 1
        self._hours = range(hours.start, hours.stop + overhang)
        cuts = np.linspace(hours.start, hours.stop, min(threads, len(hours)) + 1).astype(int)
        self._stretches = [
            _Stretch(
                range(start, stop),
                np.zeros((stop - start + overhang, len(trees.graph.source)), np.int32),
                np.zeros((stop - start + overhang, len(trees.graph.node)), np.int32),
            )
            for start, stop in pairwise(cuts.tolist())
        ]

    def add(self, trips: Trips) -> None:
        """Route trips and count them. Those that start outside the span are passed over."""
        with ThreadPoolExecutor(len(self._stretches)) as pool:
            for lost in pool.map(partial(self._add_to, trips), self._stretches):
                self.no_path.update(lost)

    def node_counts(self) -> Iterator[Counts]:
        """The counts on nodes, in pieces."""
        graph = self._trees.graph
        passes = [_passes(each.entries, each.arrivals, graph.source) for each in self._stretches]
        return self._pieces(passes, graph.position)

    def edge_counts(self) -> Iterator[Counts]:
        """The counts on edges, in pieces."""
        columns = np.argsort(self._trees.graph.edge_id).astype(np.int32)
        return self._pieces([each.entries for each in self._stretches], columns)

    def _add_to(self, trips: Trips, stretch: "_Stretch") -> Counter[tuple[int, int]]:
        graph, codes, hours = self._trees.graph, self._trees.layout.codes, stretch.hours
        tables, no_path = (stretch.entries, stretch.arrivals), Counter[tuple[int, int]]()
        starts, rows = group_trips(graph, trips, hours.start, len(hours))
        for block in np.flatnonzero(np.diff(starts)).tolist():
            in_block = rows[starts[block] : starts[block + 1]]
            table = self._trees.read(block, in_block[:, 0])
            lost = count_block(graph, codes, table, in_block, self._pace, hours.start, *tables)
            no_path.update(map(tuple, graph.node[in_block[lost, :2]].tolist()))
        return no_path

    def _pieces(self, tables: list[Integers], columns: Integers) -> Iterator[Counts]:
        step = max(_CELLS_A_PIECE // len(self._hours), 1)
        for first in range(0, len(columns), step):
            chosen = columns[first : first + step]
            dense = np.zeros((len(chosen), len(self._hours)), np.int32)
            for stretch, table in zip(self._stretches, tables, strict=True):
                _gather(table, chosen, dense, stretch.hours.start - self._hours.start)
            yield Counts(*_nonzero(dense, first, self._hours.start))


class _Stretch(NamedTuple):
    hours: range
    entries: Integers
    arrivals: Integers


@njit(nogil=True, cache=True)
def _passes(entries: Integers, arrivals: Integers, source: Integers) -> Integers:
    passes = arrivals.copy()
    for hour in range(len(entries)):
        for edge in range(len(source)):
            passes[hour, source[edge]] += entries[hour, edge]
    return passes


@njit(nogil=True, cache=True)
def _gather(table: Integers, columns: Integers, dense: Integers, offset: int) -> None:
    # Sixteen hours at a time fill whole cache lines of the transposed table.
    for start in range(0, len(table), 16):
        for row in range(len(columns)):
            for hour in range(start, min(start + 16, len(table))):
                dense[row, offset + hour] += table[hour, columns[row]]


@njit(nogil=True, cache=True)
def _nonzero(
    dense: Integers, first_place: int, first_hour: int
) -> tuple[Integers, Integers, Integers]:
    place, hour = np.empty(dense.size, np.int64), np.empty(dense.size, np.int64)
    trips = np.empty(dense.size, np.int32)
    found = 0
    for row in range(dense.shape[0]):
        for column in range(dense.shape[1]):
            place[found], hour[found] = first_place + row, first_hour + column
            trips[found] = dense[row, column]
            found += dense[row, column] != 0
    return place[:found], hour[:found], trips[:found]
