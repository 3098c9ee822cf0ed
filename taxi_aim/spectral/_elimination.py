"""Sparse Gaussian elimination, in any arithmetic that can tell a zero."""

from dataclasses import dataclass
from heapq import heapify, heappop, heappush

from taxi_aim.spectral._dense_core import DenseCore
from taxi_aim.spectral._types import Number, Vector
from taxi_aim.spectral._vectors import Arithmetic

_DENSE_SPEED = 150  # the updates that FLINT does in the time of one here, if it needs two passes
_SMALLEST_CORE = 30
_NEARLY_FULL = 1 / 8  # of the entries; after a few steps it would be full


@dataclass
class Factors:
    """The row operations that bring a matrix to echelon form, and that form.

    Attributes:
        pivots: For each step its row, its column, and 1 / its entry.
        lower: For each step, the multiple of its row that was taken from each later row.
        upper: For each column, its entries by step.
        core: What was left for FLINT, if anything.

    """

    pivots: list[tuple[int, int, Number]]
    lower: list[Vector]
    upper: list[Vector]
    core: DenseCore | None = None


def eliminate(rows: list[Vector], width: int, arithmetic: Arithmetic) -> Factors:
    """Factor a matrix whose rows are consumed. Modulo a prime, FLINT takes what has filled in."""
    factors, prime = Factors([], [], [{} for _ in range(width)]), arithmetic.prime
    height = sum(map(bool, rows))
    full = sum(map(len, rows)) > _NEARLY_FULL * height * width
    if not (prime and full and min(height, width) >= _SMALLEST_CORE):
        _pivot(rows, factors, arithmetic)
    if prime and (rest := {i: row for i, row in enumerate(rows) if row}):
        factors.core = DenseCore(rest, prime)
        arithmetic.watch(arithmetic.one, factors.core.operations)
    return factors


def _pivot(rows: list[Vector], factors: Factors, arithmetic: Arithmetic) -> None:
    """Take pivots in the shortest row and its emptiest column, which keeps streets sparse."""
    holders: list[set[int]] = [set() for _ in factors.upper]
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
        # A step costs FLINT its square, and the conversion of a row.
        dense_cost = remaining**2 / _DENSE_SPEED + remaining
        if arithmetic.prime and remaining >= _SMALLEST_CORE and updates > dense_cost:
            return
        rows[i] = {}
        for c in row:
            holders[c].remove(i)
        inverse = 1 / row.pop(column)
        arithmetic.watch(inverse, updates)
        multiples = {k: rows[k].pop(column) * inverse for k in holders[column]}
        for k, multiple in multiples.items():
            _update(rows[k], k, -multiple, row, holders)
            heappush(queue, (len(rows[k]), k))
        remaining -= 1 + sum(not rows[k] for k in multiples)
        for c, entry in row.items():
            factors.upper[c][len(factors.pivots)] = entry
        factors.pivots.append((i, column, inverse))
        factors.lower.append(multiples)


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
