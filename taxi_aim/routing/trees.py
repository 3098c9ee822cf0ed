"""Trees of cheapest paths as predecessor tables, stored in blocks of neighbouring origins.

A path is read backwards, from state to state. State ``c`` is being about to enter the edge in
column ``c``, and state ``edges + p`` is ending at the node at position ``p``. For an origin and a
state, a table holds a *slot*: which of the node's incoming edges the path arrives by. A slot past
the last of them means that there is no path. Among equally cheap ways it is the edge with the
lowest id, so a tree depends on the graph alone.

Blocks are built when a trip first starts in them. On a large network most nodes never start a trip,
so a block has only the trees that are in use. A flag for each row then follows the table in its
file, which is replaced when more trees are added.
"""

import mmap
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numba import njit

from taxi_aim.arrays import Flags, Integers, signed
from taxi_aim.atomic import new_file
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.search import (
    Distances,
    Search,
    best_way_in,
    compiled_distances,
    igraph_distances,
)

# The origins in a block. It shapes the stored files, so a change needs a new revision of the stage.
BLOCK = 64
# Origins times vertices. igraph runs on one thread and returns Python floats, which stops being
# affordable about here: at 12,000 nodes, or at 7,000 with turns.
_IGRAPH_MOST_DISTANCES = 150_000_000
_ORIGINS_AT_ONCE = 16


class Layout(NamedTuple):
    """Where the slots lie in a row of a table.

    A state's code has, from its highest bits down: the column of the first edge into its node (32
    bits), the word of the row (24), the slot's lowest bit in that word (4), and its width less
    one (4).
    """

    codes: Integers
    words: int
    word_type: np.dtype


@dataclass(frozen=True)
class Trees:
    """The trees of one graph, in a folder."""

    folder: Path
    graph: RoutingGraph

    @classmethod
    def open(cls, folder: Path) -> Self:
        """The trees in a folder that `create` has prepared."""
        return cls(folder, RoutingGraph.load(folder / "graph.npz"))

    @classmethod
    def create(cls, folder: Path, graph: RoutingGraph) -> Self:
        """Prepare a folder, as yet without any block."""
        graph.save(folder / "graph.npz")
        return cls(folder, graph)

    @cached_property
    def layout(self) -> Layout:
        """The layout of every row."""
        return _lay_out(self.graph)

    def missing(self, origins: Integers) -> dict[int, Flags]:
        """Return the blocks that lack a tree from these node indices, with the rows to add."""
        wanted = np.zeros((-(-len(self.graph.node) // BLOCK), BLOCK), np.bool_)
        wanted.flat[self.graph.position[origins]] = True
        missing = {}
        for block in np.flatnonzero(wanted.any(axis=1)).tolist():
            has = self._stored(block)[1]
            if (lacks := wanted[block, : len(has)] & ~has).any():
                missing[block] = ~has if self._is_small else lacks
        return missing

    def read(self, block: int, positions: Integers) -> Integers:
        """Return a block, in which at least the origins at these positions have their rows.

        Those that are not stored are made in memory.
        """
        table, has = self._stored(block)
        if has.all():
            return table
        lacks = (np.bincount(positions % BLOCK, minlength=len(has)) > 0) & ~has
        if not lacks.any():
            return table
        return self._extended(compiled_distances(self._search), block, table, lacks)

    def build(self, missing: Mapping[int, Flags], threads: int) -> Iterator[int]:
        """Add the rows that `missing` has listed, and yield each block when it is on disk."""
        distances = (igraph_distances if self._is_small else compiled_distances)(self._search)
        pool = ThreadPoolExecutor(1 if self._is_small else threads)
        try:
            yield from pool.map(partial(self._build_block, distances), missing, missing.values())
        finally:
            pool.shutdown(cancel_futures=True)

    def _stored(self, block: int) -> tuple[Integers, Flags]:
        """Map a block from disk, and flag the rows that it has."""
        _, words, word_type = self.layout
        rows = min(BLOCK, len(self.graph.node) - block * BLOCK)
        try:
            with self._file(block).open("rb") as file:
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except FileNotFoundError:
            return np.zeros((rows, words), word_type), np.zeros(rows, np.bool_)
        # np.load takes ten times as long, because it parses the header. Bytes 8 and 9 of a .npy
        # file say how much of the header follows them.
        start = 10 + int.from_bytes(mapped[8:10], "little")
        table = np.frombuffer(mapped, word_type, rows * words, start).reshape(rows, words)
        flags = mapped[start + table.nbytes :]
        return table, np.frombuffer(flags, np.bool_) if flags else np.ones(rows, np.bool_)

    def _build_block(self, distances: Distances, block: int, lacks: Flags) -> int:
        table, has = self._stored(block)
        with new_file(self._file(block)) as draft, draft.open("wb") as file:
            np.save(file, self._extended(distances, block, table, lacks))
            if not (has | lacks).all():
                file.write((has | lacks).tobytes())
        return block

    def _extended(self, distances: Distances, block: int, table: Integers, rows: Flags) -> Integers:
        """Return a copy of a block's table with the trees of some more of its rows."""
        table, (codes, words, word_type) = table.copy(), self.layout
        for first in range(0, rows.sum(), _ORIGINS_AT_ONCE):
            some = np.flatnonzero(rows)[first : first + _ORIGINS_AT_ONCE]
            found = np.zeros((len(some), words), word_type)
            _fill(self.graph, self._search.before, codes, distances(block * BLOCK + some), found)
            table[some] = found
        # Numba would compile the walker twice if it got both writable and read-only tables.
        table.flags.writeable = False
        return table

    @cached_property
    def _is_small(self) -> bool:
        edges = len(self.graph.source) if len(self.graph.turn_cost) else 0
        nodes = len(self.graph.node)
        return nodes * (nodes + edges + 1) <= _IGRAPH_MOST_DISTANCES

    @cached_property
    def _search(self) -> Search:
        return Search.of(self.graph)

    def _file(self, block: int) -> Path:
        return self.folder / f"{block}.npy"


@njit(nogil=True, cache=True, inline="always")
def first_way_in(code: np.uint64) -> np.uint64:
    """Return the column of the first edge into a state's node. No other node has the same."""
    return code >> np.uint64(32)


@njit(nogil=True, cache=True, inline="always")
def edge_before(code: np.uint64, words: Integers, row: np.uint64) -> np.uint64:
    """Return the column of the edge by which a state is reached. Its row begins at word `row`."""
    word = np.uint64(words[row + (code >> np.uint64(8) & np.uint64(0xFFFFFF))])
    lowest, top = code >> np.uint64(4) & np.uint64(15), code & np.uint64(15)
    return first_way_in(code) + (word >> lowest & (np.uint64(2) << top) - np.uint64(1))


def _lay_out(graph: RoutingGraph) -> Layout:
    ways_in = np.diff(graph.first_in).astype(np.int64)
    word_type = np.min_scalar_type(ways_in.max())
    word_bits = 8 * word_type.itemsize
    node = np.append(graph.source, np.arange(len(graph.node)))
    if len(graph.turn_cost):
        # Slots take as few bits as they can, or these tables would be four times the others' size.
        # Only the end of a trip needs the slot for "no path". Widths are powers of two and the
        # widest slots come first, so none lies in two words.
        highest = ways_in[node] - (np.arange(len(node)) < len(graph.source))
        width = 1 << np.searchsorted([2, 4, 16, 256], highest, side="right")
        order = np.argsort(-width, kind="stable")
        bit = np.empty_like(width)
        bit[order] = width[order].cumsum() - width[order]
    else:
        # The way to a node does not depend on what follows, so all its states share one word.
        width, bit = np.full(len(node), word_bits), node * word_bits
    word, lowest = np.divmod(bit, word_bits)
    codes = graph.first_in[node].astype(np.int64) << 32 | word << 8 | lowest << 4 | width - 1
    return Layout(codes.astype(np.uint64), int(word.max()) + 1, word_type)


@njit(nogil=True, cache=True)
def _fill(
    graph: RoutingGraph, before: Integers, codes: Integers, distances: Integers, table: Integers
) -> None:
    edges = len(graph.source)
    for row in range(len(table)):
        distance, words = distances[row], table[row]
        for state in range(0 if len(graph.turn_cost) else edges, len(codes)):
            goes_on = state < edges
            node = signed(graph.source[state]) if goes_on else state - edges
            turn = graph.first_turn[state] if goes_on else -1
            code = signed(codes[state])
            # No walk comes to a state on the way that has no path, so that slot may be cut short.
            slot = best_way_in(graph, before, distance, node, turn) & (2 << (code & 15)) - 1
            words[code >> 8 & 0xFFFFFF] |= slot << (code >> 4 & 15)
