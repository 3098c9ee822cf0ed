"""Sparse Gaussian elimination in exact arithmetic, done once and replayed for each solve."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

from taxi_aim.spectral._dense_core import DenseCore
from taxi_aim.spectral._types import Number, Vector

_DENSE_SPEED = 300  # the updates that FLINT does in the time of one here
_SMALLEST_CORE = 30


def subtract(target: Vector, factor: Number, source: Vector) -> None:
    """``target -= factor * source`` in place, dropping the entries that cancel."""
    minus = -factor
    for index, entry in source.items():
        if index not in target:
            target[index] = minus * entry
        elif value := target[index] + minus * entry:
            target[index] = value
        else:
            del target[index]


def transposed(rows: list[Vector], width: int) -> list[Vector]:
    """The columns of a matrix."""
    columns: list[Vector] = [{} for _ in range(width)]
    for i, row in enumerate(rows):
        for column, entry in row.items():
            columns[column][i] = entry
    return columns


class Elimination:
    """The row operations that bring a matrix M to echelon form, and that form.

    Each pivot lies in the shortest row and, within it, the emptiest column, which keeps a street
    network sparse. ``watch`` sees each pivot with the number of updates it costs, and may raise.
    If the entries are residues modulo ``prime``, FLINT takes the rest once it has filled in.
    """

    def __init__(
        self,
        rows: list[Vector],
        width: int,
        watch: Callable[[Number, int], None],
        prime: int | None = None,
    ) -> None:
        self._height, self._prime, self._watch = len(rows), prime, watch
        self._cokernel: list[Vector] | None = None  # by row: its entry in each vector of Ker Mᵀ
        self._pivots: list[tuple[int, int, Number]] = []  # row, column, 1 / entry
        self._lower: list[Vector] = []  # by step: the multiple taken from each later row
        self._upper: list[Vector] = [{} for _ in range(width)]  # by column: its entries, by step
        # An eighth of the entries is as good as full after a few steps.
        filled = sum(map(bool, rows))
        if not (
            prime
            and min(filled, width) >= _SMALLEST_CORE
            and 8 * sum(map(len, rows)) > filled * width
        ):
            self._eliminate(rows, watch)
        rest = {i: row for i, row in enumerate(rows) if row}
        self._core = DenseCore(rest, prime) if rest and prime else None
        if self._core:
            watch(None, self._core.operations)
        self._places = [(column, inverse) for _, column, inverse in self._pivots]
        self._step_of_row = {row: step for step, (row, _, _) in enumerate(self._pivots)}

    def _is_dense(self, remaining: int, updates: int) -> bool:
        large = self._prime is not None and remaining >= _SMALLEST_CORE
        return large and updates * _DENSE_SPEED > remaining**2

    def _eliminate(self, rows: list[Vector], watch: Callable[[Number, int], None]) -> None:
        holders: list[set[int]] = [set() for _ in self._upper]
        for i, row in enumerate(rows):
            for column in row:
                holders[column].add(i)
        queue = [(len(row), i) for i, row in enumerate(rows) if row]
        heapify(queue)
        remaining = len(queue)
        while queue:
            length, i = heappop(queue)
            row = rows[i]
            if not row or length != len(row):
                continue
            column = min(row, key=lambda c: (len(holders[c]), c))
            updates = length * len(holders[column])
            # A dense row costs its length in conversions alone, so a cheaper pivot is taken here.
            if self._is_dense(remaining, updates - remaining):
                return
            rows[i] = {}
            for c in row:
                holders[c].remove(i)
            inverse = 1 / row.pop(column)
            watch(inverse, updates)
            multiples = {k: rows[k].pop(column) * inverse for k in holders[column]}
            for k, multiple in multiples.items():
                _update(rows[k], k, -multiple, row, holders)
                heappush(queue, (len(rows[k]), k))
            remaining -= 1 + sum(not rows[k] for k in multiples)
            for c, entry in row.items():
                self._upper[c][len(self._pivots)] = entry
            self._pivots.append((i, column, inverse))
            self._lower.append(multiples)

    @property
    def free_columns(self) -> list[int]:
        """The columns without a pivot."""
        taken = {column for _, column, _ in self._pivots}
        if self._core:
            taken |= set(self._core.columns) - set(self._core.kernel)
        return [column for column in range(len(self._upper)) if column not in taken]

    def kernel(self, one: Number) -> list[Vector]:
        """A basis of Ker M, with a vector for each free column."""
        dense = self._core.kernel if self._core else {}
        return [self._backward({}, dense.get(c, {c: one})) for c in self.free_columns]

    def obstruction(self, y: Vector, one: Number) -> Vector:
        """The products of y with a basis of Ker Mᵀ; there are none if y is in the range of M."""
        if self._cokernel is None:
            self._cokernel = transposed(self._left_kernel(one), self._height)
        products: Vector = {}
        for i, value in y.items():
            if entries := self._cokernel[i]:
                self._watch(value, len(entries))
                subtract(products, value, entries)
        return products

    def solve(self, y: Vector) -> Vector:
        """An x with M x = y, for a y in the range of M."""
        rest, reduced, step_of = dict(y), {}, self._step_of_row
        queue = [step_of[i] for i in rest if i in step_of]
        heapify(queue)
        while queue:
            step = heappop(queue)
            if value := rest.pop(self._pivots[step][0]):
                reduced[step] = value
                for i, multiple in self._lower[step].items():
                    if i in rest:
                        rest[i] -= multiple * value
                    else:
                        rest[i] = -multiple * value
                        if i in step_of:
                            heappush(queue, step_of[i])
        return self._backward(reduced, self._core.solve(rest) if self._core else {})

    def _left_kernel(self, one: Number) -> list[Vector]:
        """A vector for each row without a pivot, at that row's place; the others are empty."""
        by_row = transposed(self._lower, self._height)
        places = [(row, one) for row, _, _ in self._pivots]
        dense = self._core.cokernel if self._core else {}
        taken = self._step_of_row.keys() | (self._core.rows.keys() - dense if self._core else ())
        return [
            {} if i in taken else self._substitute({}, dense.get(i, {i: one}), by_row, places)
            for i in range(self._height)
        ]

    def _backward(self, reduced: Vector, known: Vector) -> Vector:
        return self._substitute(reduced, known, self._upper, self._places)

    def _substitute(
        self,
        reduced: Vector,
        known: Vector,
        triangle: list[Vector],
        places: list[tuple[int, Number]],
    ) -> Vector:
        """Complete a known part to the solution of a triangular system, from the last step back.

        ``triangle`` has the entries of each unknown by step, and ``places`` has for each step its
        unknown and the inverse of its pivot.
        """
        x = dict(known)
        for index, value in known.items():
            subtract(reduced, value, triangle[index])
        queue = [-step for step in reduced]
        heapify(queue)
        while queue:
            step = -heappop(queue)
            if value := reduced.pop(step):
                index, inverse = places[step]
                x[index] = value = value * inverse
                for earlier, entry in triangle[index].items():
                    if earlier in reduced:
                        reduced[earlier] -= entry * value
                    else:
                        reduced[earlier] = -entry * value
                        heappush(queue, -earlier)
        if x:
            self._watch(next(reversed(x.values())), len(x))
        return x


def _update(row: Vector, i: int, factor: Number, pivot: Vector, holders: list[set[int]]) -> None:
    """Add a multiple of the pivot row to row i, and note which columns it now holds."""
    for column, entry in pivot.items():
        if column not in row:
            row[column] = factor * entry
            holders[column].add(i)
        elif value := row[column] + factor * entry:
            row[column] = value
        else:
            del row[column]
            holders[column].remove(i)
