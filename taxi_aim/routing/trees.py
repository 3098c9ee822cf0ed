"""Shortest-path trees as predecessor tables, stored in blocks of neighbouring origins.

A table holds, for an origin and a node, which of the node's incoming edges the path arrives by:
one byte. Among equally short ways it is the edge with the lowest id, so a tree depends on the
network alone. Blocks are built when a trip first starts in them, and each is written whole.
"""

import mmap
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Self

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers
from taxi_aim.atomic import new_file
from taxi_aim.routing.graph import RoutingGraph

# The origins in a block. It shapes the stored files, so a change needs a new revision of the stage.
BLOCK = 64
# igraph runs on one thread and returns Python floats, which stops being affordable about here.
_IGRAPH_MOST_NODES = 10_000

Distances = Callable[[range], Integers]


@dataclass(frozen=True)
class Trees:
    """The trees of one graph, in a folder."""

    folder: Path
    graph: RoutingGraph

    @classmethod
    def open(cls, folder: Path) -> Self:
        """The trees in a folder that `create` has prepared."""
        with np.load(folder / "graph.npz") as arrays:
            return cls(folder, RoutingGraph(**arrays))

    @classmethod
    def create(cls, folder: Path, graph: RoutingGraph) -> Self:
        """Prepare a folder, as yet without any block."""
        np.savez(folder / "graph.npz", **graph._asdict())
        return cls(folder, graph)

    def missing(self, origins: Integers) -> list[int]:
        """Return the blocks that trips from these node indices need, and that are not built yet."""
        blocks = np.unique(self.graph.position[origins] // BLOCK).tolist()
        return [block for block in blocks if not self._file(block).exists()]

    def read(self, block: int) -> Integers:
        """A block, mapped from disk: a row for each origin and a column for each node."""
        with self._file(block).open("rb") as file:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        # np.load takes ten times as long, because it parses the header. Bytes 8 and 9 of a .npy
        # file say how much of the header follows them.
        start = 10 + int.from_bytes(mapped[8:10], "little")
        slots = np.frombuffer(mapped, self._slot_type, offset=start)
        return slots.reshape(len(self._origins(block)), len(self.graph.node))

    def build(self, blocks: Iterable[int], threads: int) -> Iterator[int]:
        """Build blocks, and yield each when it is on disk."""
        small = len(self.graph.node) <= _IGRAPH_MOST_NODES
        distances = (igraph_distances if small else compiled_distances)(self.graph)
        pool = ThreadPoolExecutor(1 if small else threads)
        try:
            yield from pool.map(partial(self._build_block, distances), blocks)
        finally:
            pool.shutdown(cancel_futures=True)

    def _build_block(self, distances: Distances, block: int) -> int:
        graph, origins = self.graph, self._origins(block)
        table = np.zeros((len(origins), len(graph.node)), self._slot_type)
        _find_predecessors(graph, distances(origins), table)
        with new_file(self._file(block)) as draft, draft.open("wb") as file:
            np.save(file, table)
        return block

    def _origins(self, block: int) -> range:
        return range(block * BLOCK, min((block + 1) * BLOCK, len(self.graph.node)))

    @cached_property
    def _slot_type(self) -> np.dtype:
        return np.min_scalar_type(np.diff(self.graph.first_in).max())

    def _file(self, block: int) -> Path:
        return self.folder / f"{block}.npy"


def igraph_distances(graph: RoutingGraph) -> Distances:
    """A function from origins to their distances to every node, by igraph."""
    import igraph

    pairs = list(zip(graph.source.tolist(), _targets(graph).tolist(), strict=True))
    streets = igraph.Graph(len(graph.node), pairs, directed=True)
    weights = graph.cost.tolist()
    # Sums of these integers stay far below 2**53, so igraph's doubles are exact.
    return lambda origins: np.array(streets.distances(origins, weights=weights)).astype(np.int64)


def compiled_distances(graph: RoutingGraph) -> Distances:
    """The same distances by a compiled Dijkstra search, which several threads can run."""
    by_source = np.argsort(graph.source, kind="stable")
    first_out = np.searchsorted(graph.source[by_source], np.arange(len(graph.node) + 1))
    forward = first_out.astype(np.uint32), _targets(graph)[by_source], graph.cost[by_source]
    return lambda origins: _dijkstra(*forward, origins.start, origins.stop)


def _targets(graph: RoutingGraph) -> Integers:
    return np.repeat(np.arange(len(graph.node), dtype=np.uint32), np.diff(graph.first_in))


@njit(nogil=True, cache=True)
def _find_predecessors(graph: RoutingGraph, distances: Integers, table: Integers) -> None:
    first_in, source, cost = graph.first_in, graph.source, graph.cost
    for row in range(len(table)):
        distance = distances[row]
        for node in range(len(distance)):
            first, slot = np.int64(first_in[node]), 0
            for k in range(np.int64(first_in[node + 1]) - first - 1, -1, -1):
                slot = (
                    k if distance[source[first + k]] + cost[first + k] == distance[node] else slot
                )
            table[row, node] = slot


@njit(nogil=True, cache=True)
def _dijkstra(
    first_out: Integers, target: Integers, cost: Integers, start: int, stop: int
) -> Integers:
    """Return the cost from each origin to each node; the largest int64 where there is no path.

    This is Dijkstra's search with Dial's bucket queue. A bucket spans many costs, so a node whose
    cost falls within its own bucket is queued again.
    """
    count = len(first_out) - 1
    width = max(np.int64(np.median(cost)) // 2, cost.max() >> 16, 1)
    shift = int(np.log2(width))
    ring = 1 << int(np.log2((cost.max() >> shift) + 2) + 1)
    distances = np.full((stop - start, count), np.iinfo(np.int64).max)
    # A bucket is a circular list through `after` and `before`; its head lies past the nodes.
    after = np.arange(count + ring).astype(np.uint32)
    before = after.copy()
    for origin in range(start, stop):
        distance = distances[origin - start]
        distance[origin] = 0
        after[count] = before[count] = origin
        after[origin] = before[origin] = count
        queued, bucket = 1, 0
        while queued:
            node = after[count + bucket]
            if node >= count:
                bucket = (bucket + 1) & (ring - 1)
                continue
            after[before[node]], before[after[node]] = after[node], before[node]
            after[node] = before[node] = node
            queued -= 1
            for edge in range(first_out[node], first_out[node + 1]):
                other, through = target[edge], distance[node] + cost[edge]
                if through < distance[other]:
                    distance[other] = through
                    queued += after[other] == other
                    after[before[other]], before[after[other]] = after[other], before[other]
                    head = count + ((through >> shift) & (ring - 1))
                    after[other], before[other] = head, before[head]
                    after[before[head]] = other
                    before[head] = other
    return distances
