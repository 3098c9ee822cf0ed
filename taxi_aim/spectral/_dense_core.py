"""What is left of an elimination modulo a prime once it has filled in, handed to FLINT."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._types import Number, Vector


class DenseCore:
    """A matrix S of residues, given as rows by their numbers.

    Only its kernel is found at once, which is all that a regular matrix needs.
    """

    def __init__(self, rows: dict[int, Vector], prime: int) -> None:
        self.rows, self._prime = rows, prime
        self.columns = sorted(set().union(*rows.values()))
        size = f"{len(rows):,} × {len(self.columns):,}"
        announce(f"Finding the exact rank of a dense {size} matrix.", self.operations)
        self._matrix = self._dense(rows.values(), self.columns)
        self.kernel = _kernel(self._matrix, self.columns)

    @property
    def operations(self) -> int:
        """About the number of updates that an elimination of S takes."""
        return len(self.rows) * len(self.columns) * min(len(self.rows), len(self.columns)) // 3

    @cached_property
    def cokernel(self) -> dict[int, Vector]:
        """A basis of Ker Sᵀ."""
        regular = len(self.rows) == len(self.columns) - len(self.kernel)
        return {} if regular else _kernel(self._matrix.transpose(), list(self.rows))

    def solve(self, y: Vector) -> Vector:
        """An x with S x = y, for a y in the range of S. Entries in other rows are ignored."""
        rows, columns = self._pivots
        if not any(map(y.get, rows)):
            return {}
        entries: list[Number] = (self._inverse * self._dense([y], rows).transpose()).entries()
        return {column: entry for column, entry in zip(columns, entries, strict=True) if entry}

    @cached_property
    def _pivots(self) -> tuple[list[int], list[int]]:
        rows = [row for row in self.rows if row not in self.cokernel]
        return rows, [column for column in self.columns if column not in self.kernel]

    @cached_property
    def _inverse(self) -> Any:  # noqa: ANN401 - a matrix of FLINT's
        announce("Inverting it, to follow the Jordan chains.", self.operations)
        rows, columns = self._pivots
        return self._dense([self.rows[row] for row in rows], columns).inv()

    def _dense(self, rows: Iterable[Vector], columns: Sequence[int]) -> Any:  # noqa: ANN401
        from flint import nmod_mat

        listed, place = list(rows), {column: j for j, column in enumerate(columns)}
        # Setting the entries one by one is several times as quick as passing lists.
        matrix = nmod_mat(len(listed), len(place), self._prime)
        for i, row in enumerate(listed):
            for column, entry in row.items():
                if column in place:
                    matrix[i, place[column]] = entry
        return matrix


def _kernel(matrix: Any, names: list[int]) -> dict[int, Vector]:  # noqa: ANN401
    """A basis of the kernel, each vector under the last column in which it is not zero."""
    basis, nullity = matrix.nullspace()
    vectors = [
        {name: entry for i, name in enumerate(names) if (entry := basis[i, k])}
        for k in range(nullity)
    ]
    return {next(reversed(vector)): vector for vector in vectors}
