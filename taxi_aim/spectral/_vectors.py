"""Sparse vectors of exact numbers, and linear maps on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from taxi_aim.spectral._types import Number, Vector

_AT_ONCE = 64
_OVERLAP = 3  # the vectors that share an index, on average, from which a single pass is quicker


@dataclass(frozen=True)
class Arithmetic:
    """The numbers in which an elimination works.

    Attributes:
        one: Their 1.
        watch: Sees a number of each step with the updates that it costs, and may raise.
        prime: Their modulus, if they are residues.

    """

    one: Number
    watch: Callable[[Number, int], None]
    prime: int | None = None

    def mapped(self, linear: Callable[[Vector], Vector], vectors: list[Vector]) -> list[Vector]:
        """The image of each vector.

        Vectors of residues that overlap become one vector of polynomials, with a coefficient for
        each. The map then runs once in Python, and FLINT does the arithmetic for all of them.
        """
        if not self.prime:
            return list(map(linear, vectors))
        images: dict[int, Vector] = {}
        order = sorted((k for k, x in enumerate(vectors) if x), key=lambda k: len(vectors[k]))
        for start in range(0, len(order), _AT_ONCE):
            places = order[start : start + _AT_ONCE]
            batch = [vectors[k] for k in places]
            support = set().union(*batch)
            if sum(map(len, batch)) >= _OVERLAP * len(support):
                found = _unpacked(linear(_packed(batch, support, self.prime)), len(batch))
            else:
                found = list(map(linear, batch))
            images.update(zip(places, found, strict=True))
        return [images.get(k, {}) for k in range(len(vectors))]

    def products(self, columns: list[Vector], vectors: list[Vector]) -> list[Vector]:
        """The matrix with these columns times each vector."""
        return self.mapped(partial(self._product, columns), vectors)

    def _product(self, columns: list[Vector], x: Vector) -> Vector:
        image: Vector = {}
        for j, value in x.items():
            if column := columns[j]:
                self.watch(value, len(column))
                add(image, value, column)
        return image


def add(target: Vector, factor: Number, source: Vector) -> None:
    """``target += factor * source`` in place, dropping the entries that cancel."""
    for index, entry in source.items():
        if index not in target:
            target[index] = factor * entry
        elif value := target[index] + factor * entry:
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


def _packed(vectors: list[Vector], support: set[int], prime: int) -> Vector:
    from flint import nmod_poly

    packed = {index: nmod_poly([], prime) for index in support}
    for j in reversed(range(len(vectors))):
        for index, entry in vectors[j].items():
            packed[index][j] = entry
    return packed


def _unpacked(packed: Vector, count: int) -> list[Vector]:
    vectors: list[Vector] = [{} for _ in range(count)]
    for index, polynomial in packed.items():
        for vector, entry in zip(vectors, polynomial.coeffs(), strict=False):
            if entry:
                vector[index] = entry
    return vectors
