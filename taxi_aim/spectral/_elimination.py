"""Sparse Gaussian elimination in exact arithmetic, done once and replayed for each solve."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Any, TypeAlias

Number: TypeAlias = Any  # a rational or a residue from flint
Vector: TypeAlias = dict[int, Number]  # the nonzero entries, by index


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


class Elimination:
    """The row operations that bring a square matrix M to echelon form, and that form.

    Each pivot lies in the shortest row and, within it, the emptiest column, which keeps a street
    network sparse. ``watch`` sees each pivot with the number of updates it costs, and may raise.
    """

    def __init__(self, rows: list[Vector], watch: Callable[[Number, int], None]) -> None:
        self._pivots: list[tuple[int, int, Number]] = []  # row, column, 1 / entry
        self._lower: list[Vector] = []  # by step: the multiple taken from each later row
        self._upper: list[Vector] = [{} for _ in rows]  # by column: its entries, by step
        self._eliminate(rows, watch)
        self._step_of_row = {row: step for step, (row, _, _) in enumerate(self._pivots)}
        pivot_columns = {column for _, column, _ in self._pivots}
        self.free_columns = [c for c in range(len(rows)) if c not in pivot_columns]

    def _eliminate(self, rows: list[Vector], watch: Callable[[Number, int], None]) -> None:
        holders: list[set[int]] = [set() for _ in rows]
        for i, row in enumerate(rows):
            for column in row:
                holders[column].add(i)
        queue = [(len(row), i) for i, row in enumerate(rows)]
        heapify(queue)
        while queue:
            length, i = heappop(queue)
            row = rows[i]
            if not row or length != len(row):
                continue
            rows[i] = {}
            column = min(row, key=lambda c: (len(holders[c]), c))
            for c in row:
                holders[c].remove(i)
            inverse = 1 / row.pop(column)
            watch(inverse, length * len(holders[column]))
            multiples = {k: rows[k].pop(column) * inverse for k in holders[column]}
            for k, multiple in multiples.items():
                _update(rows[k], k, -multiple, row, holders)
                heappush(queue, (len(rows[k]), k))
            for c, entry in row.items():
                self._upper[c][len(self._pivots)] = entry
            self._pivots.append((i, column, inverse))
            self._lower.append(multiples)

    def kernel_vector(self, free_column: int, one: Number) -> Vector:
        """The vector of Ker M that is 1 in this free column and 0 in the others."""
        x = self.solve({step: -entry for step, entry in self._upper[free_column].items()})
        x[free_column] = one
        return x

    def reduce(self, y: Vector) -> tuple[Vector, Vector]:
        """Apply the row operations to y.

        Returns its part in the pivot rows, for ``solve``, and its part in the zero rows, which is
        empty exactly when y lies in the range of M.
        """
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
        return reduced, {i: value for i, value in rest.items() if value}

    def solve(self, reduced: Vector) -> Vector:
        """An x with M x = y, from the first result of ``reduce(y)``, which it consumes."""
        x = {}
        queue = [-step for step in reduced]
        heapify(queue)
        while queue:
            step = -heappop(queue)
            if value := reduced.pop(step):
                _, column, inverse = self._pivots[step]
                x[column] = value = value * inverse
                for earlier, entry in self._upper[column].items():
                    if earlier in reduced:
                        reduced[earlier] -= entry * value
                    else:
                        reduced[earlier] = -entry * value
                        heappush(queue, -earlier)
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
