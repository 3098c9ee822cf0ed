"""What is left of an elimination modulo a prime once it has filled in, handed to FLINT."""

from functools import cached_property
from typing import Any

from taxi_aim.cgroups import container_limits, installed_memory
from taxi_aim.errors import InputError
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._types import Vector

_COPIES = 4  # of the matrix, at the peak
_SOLVES = 5  # an inverse costs about as much as this many solves


class DenseCore:
    """A matrix S of residues, given as rows by their numbers.

    Only its kernel is found at once, which is all that a regular matrix needs.
    """

    def __init__(self, rows: dict[int, Vector], prime: int) -> None:
        self.rows, self._prime, self._solves = rows, prime, 0
        self.columns = sorted(set().union(*rows.values()))
        size = f"{len(rows):,} × {len(self.columns):,}"
        needed = _COPIES * 8 * len(rows) * len(self.columns)
        if needed > min(installed_memory(), container_limits().memory_bytes):
            # FLINT would end the whole process.
            raise InputError(
                f"The elimination fills in to a dense {size} matrix, which needs about "
                f"{needed / 1e9:,.1f} GB, more than there is. Use a part of the graph."
            )
        announce(f"Finding the exact rank of a dense {size} matrix.", self.operations)
        self._matrix = self._dense(list(rows.values()), self.columns, every=True)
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

    def solve(self, ys: list[Vector]) -> list[Vector]:
        """An x with S x = y for each y in the range of S. Entries in other rows are ignored."""
        rows, columns = self._pivots
        if not any(any(map(y.get, rows)) for y in ys):
            return [{} for _ in ys]
        right, self._solves = self._dense(ys, rows, every=False).transpose(), self._solves + 1
        announce(
            "Solving with it, to follow the Jordan chains.",
            self.operations * (self._solves <= _SOLVES),
        )
        X = self._regular.solve(right) if self._solves < _SOLVES else self._inverse * right
        return [
            {c: x for c, x in zip(columns, row, strict=True) if x} for row in X.transpose().tolist()
        ]

    @cached_property
    def _pivots(self) -> tuple[list[int], list[int]]:
        rows = [row for row in self.rows if row not in self.cokernel]
        return rows, [column for column in self.columns if column not in self.kernel]

    @cached_property
    def _regular(self) -> Any:  # noqa: ANN401 - a matrix of FLINT's
        rows, columns = self._pivots
        return self._dense([self.rows[row] for row in rows], columns, every=False)

    @cached_property
    def _inverse(self) -> Any:  # noqa: ANN401
        return self._regular.inv()

    def _dense(self, rows: list[Vector], columns: list[int], *, every: bool) -> Any:  # noqa: ANN401
        """The rows in these columns; ``every`` says that they have no others."""
        from flint import nmod_mat

        place = {column: j for j, column in enumerate(columns)}
        # Setting the entries one by one is several times as quick as passing lists.
        matrix = nmod_mat(len(rows), len(place), self._prime)
        for i, row in enumerate(rows):
            for column, entry in (
                row if every else {c: row[c] for c in row.keys() & place}
            ).items():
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
