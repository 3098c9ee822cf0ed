"""The kernel and the range of a matrix, from one elimination that is replayed for each solve."""

from functools import cached_property, partial
from heapq import heapify, heappop, heappush

from taxi_aim.spectral._elimination import eliminate
from taxi_aim.spectral._types import Number, Vector
from taxi_aim.spectral._vectors import Arithmetic, add, transposed

_UPDATES_AN_ENTRY = 4  # of the solution of a triangular system, roughly


class Solver:
    """A matrix M, whose rows it consumes.

    Between the two halves of a solve, the entry of a vector for step k is kept at the index ~k.
    """

    def __init__(self, rows: list[Vector], width: int, arithmetic: Arithmetic) -> None:
        self._height, self._arithmetic = len(rows), arithmetic
        self._factors = factors = eliminate(rows, width, arithmetic)
        self._step_of_row = {row: step for step, (row, _, _) in enumerate(factors.pivots)}
        places = [(column, inverse) for _, column, inverse in factors.pivots]
        self._backward = partial(self._substitute, factors.upper, places)
        taken = {column for column, _ in places}
        if factors.core:
            taken |= set(factors.core.columns) - set(factors.core.kernel)
        self.free_columns = [column for column in range(width) if column not in taken]

    def kernel(self) -> list[Vector]:
        """A basis of Ker M, with a vector for each free column."""
        dense = self._factors.core.kernel if self._factors.core else {}
        seeds = [dense.get(column, {column: self._arithmetic.one}) for column in self.free_columns]
        return self._arithmetic.mapped(self._backward, seeds)

    def obstructions(self, ys: list[Vector]) -> list[Vector]:
        """The products of each y with a basis of Ker Mᵀ; it has none if it is in the range of M."""
        return self._arithmetic.products(self._cokernel, ys)

    def solve(self, ys: list[Vector]) -> list[Vector]:
        """An x with M x = y for each y, which must be in the range of M."""
        reduced, core = self._arithmetic.mapped(self._forward, ys), self._factors.core
        known = core.solve(reduced) if core else [{} for _ in ys]
        for x, y in zip(known, reduced, strict=True):
            x.update((key, value) for key, value in y.items() if key < 0)
        return self._arithmetic.mapped(self._backward, known)

    @cached_property
    def _cokernel(self) -> list[Vector]:
        """For each row of M, its entry in each vector of a basis of Ker Mᵀ."""
        factors, one = self._factors, self._arithmetic.one
        dense, taken = {}, set(self._step_of_row)
        if factors.core:
            dense = factors.core.cokernel
            taken |= factors.core.rows.keys() - dense
        seeds = [dense.get(i, {i: one}) for i in range(self._height) if i not in taken]
        places = [(row, one) for row, _, _ in factors.pivots]
        backward = partial(self._substitute, transposed(factors.lower, self._height), places)
        return transposed(self._arithmetic.mapped(backward, seeds), self._height)

    def _forward(self, y: Vector) -> Vector:
        """The row operations applied to y."""
        rest, reduced, step_of = dict(y), {}, self._step_of_row
        queue = [step_of[i] for i in rest if i in step_of]
        heapify(queue)
        while queue:
            step = heappop(queue)
            if value := rest.pop(self._factors.pivots[step][0]):
                reduced[~step], minus = value, -value
                for i, multiple in self._factors.lower[step].items():
                    if i in rest:
                        rest[i] = rest[i] + minus * multiple
                    else:
                        rest[i] = minus * multiple
                        if i in step_of:
                            heappush(queue, step_of[i])
        return self._charged(reduced | {i: value for i, value in rest.items() if value})

    def _substitute(
        self, triangle: list[Vector], places: list[tuple[int, Number]], given: Vector
    ) -> Vector:
        """Complete some known unknowns to the solution of a triangular system, last step first.

        ``triangle`` has the entries of each unknown by step, and ``places`` has for each step its
        unknown and the inverse of its pivot.
        """
        x = {index: value for index, value in given.items() if index >= 0}
        right = {~key: value for key, value in given.items() if key < 0}
        for index, value in x.items():
            add(right, -value, triangle[index])
        queue = [-step for step in right]
        heapify(queue)
        while queue:
            step = -heappop(queue)
            if value := right.pop(step):
                index, inverse = places[step]
                x[index] = value * inverse
                minus = -x[index]
                for earlier, entry in triangle[index].items():
                    if earlier in right:
                        right[earlier] = right[earlier] + minus * entry
                    else:
                        right[earlier] = minus * entry
                        heappush(queue, -earlier)
        return self._charged(x)

    def _charged(self, x: Vector) -> Vector:
        if x:
            self._arithmetic.watch(next(reversed(x.values())), _UPDATES_AN_ENTRY * len(x))
        return x
