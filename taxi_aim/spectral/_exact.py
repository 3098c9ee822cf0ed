"""The nested kernels of an integer matrix, over the rationals or modulo two primes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from taxi_aim.spectral._elimination import Elimination, Number, Vector, subtract
from taxi_aim.spectral._types import Floats, Sparse

# An update costs one unit, and one more for each machine word of its fractions.
_RATIONAL_BUDGET = 6_000_000
_WORD_BITS = 64


class _SwellError(Exception):
    """The fractions have grown too long to go on with."""


@dataclass(frozen=True)
class RationalKernels:
    """Exact bases for the kernels of the powers of a matrix M.

    Attributes:
        columns: The columns of M.
        levels: ``levels[k]`` extends a basis of Ker M^k to one of Ker M^(k+1).
        heads: ``heads[k]`` are the top vectors of the Jordan chains of length k + 1.

    """

    columns: list[Vector]
    levels: list[list[Vector]]
    heads: list[list[Vector]]

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The dimension of Ker M^k for k = 1 … index."""
        return tuple(accumulate(map(len, self.levels)))

    def basis(self) -> Floats:
        """The vectors of all levels in order, as columns."""
        vectors = [self._rounded([vector]) for level in self.levels for vector in level]
        return np.vstack([np.empty((0, len(self.columns))), *vectors]).T

    def chains(self) -> list[Floats]:
        """The Jordan chains, longest first, each with its eigenvector first."""
        chains = []
        for level in reversed(range(len(self.heads))):
            for head in self.heads[level]:
                chain = [head]
                for _ in range(level):
                    image: Vector = {}
                    for column, value in chain[-1].items():
                        subtract(image, -value, self.columns[column])
                    chain.append(image)
                chains.append(self._rounded(chain[::-1]).T)
        return chains

    def _rounded(self, vectors: list[Vector]) -> Floats:
        """Rows of doubles, scaled together to a largest entry of 1 so that none overflows."""
        largest = max(abs(value) for vector in vectors for value in vector.values())
        rows = np.zeros((len(vectors), len(self.columns)))
        for row, vector in zip(rows, vectors, strict=True):
            scaled = (value / largest for value in vector.values())
            row[list(vector)] = [int(value.p) / int(value.q) for value in scaled]
        return rows


def rational_kernels(A: Sparse, eigenvalue: int, *, patience: int = 1) -> RationalKernels | None:
    """The kernels of the powers of A − λI, or None where the fractions swell.

    `patience` multiplies the work that may be spent, which is a second or two.
    """
    from flint import fmpq

    spent = 0

    def watch(number: Number, updates: int) -> None:
        nonlocal spent
        spent += updates * (1 + number.height_bits() // _WORD_BITS)
        if spent > patience * _RATIONAL_BUDGET:
            raise _SwellError

    try:
        levels, heads = _climb(_rows(A, eigenvalue, fmpq), fmpq(1), watch)
    except _SwellError:
        return None
    return RationalKernels(_rows(A.T.tocsr(), eigenvalue, fmpq), levels, heads)


def modular_dimensions(A: Sparse, eigenvalue: int) -> tuple[int, ...]:
    """The dimension of Ker (A − λI)^k for k = 1, 2, …, as two large primes agree on it.

    One elimination modulo their product is both eliminations at once. Where they would part ways
    a pivot has no inverse, and the next two primes take over.
    """
    primes = _primes_below(2**32)
    while True:
        try:
            return _dimensions_modulo(A, eigenvalue, next(primes) * next(primes))
        except ZeroDivisionError:
            continue


def _dimensions_modulo(A: Sparse, eigenvalue: int, modulus: int) -> tuple[int, ...]:
    from flint import nmod

    rows = _rows(A, eigenvalue, lambda value: nmod(value, modulus))
    levels, _ = _climb(rows, nmod(1, modulus), lambda _number, _updates: None)
    return tuple(accumulate(map(len, levels)))


def _primes_below(limit: int) -> Iterator[int]:
    from flint import fmpz

    return (n for n in range(limit - 1, 2, -1) if fmpz(n).is_prime())


def _rows(A: Sparse, eigenvalue: int, number: Callable[[int], Number]) -> list[Vector]:
    columns, values = A.indices.tolist(), A.data.astype(np.int64).tolist()
    rows = []
    for i, (start, stop) in enumerate(pairwise(A.indptr.tolist())):
        row = dict(zip(columns[start:stop], values[start:stop], strict=True))
        row[i] = row.get(i, 0) - eigenvalue
        rows.append({c: entry for c, value in row.items() if (entry := number(value))})
    return rows


def _climb(
    rows: list[Vector], one: Number, watch: Callable[[Number, int], None]
) -> tuple[list[list[Vector]], list[list[Vector]]]:
    """Find each level of the kernels by solving M x = y for the y of the level below.

    A y outside the range of M, even when combined with earlier such vectors, heads a chain.
    """
    elimination = Elimination(rows, watch)
    levels: list[list[Vector]] = []
    heads: list[list[Vector]] = []
    # By leading index: a head's obstruction, its reduced form and itself.
    blocked: dict[int, tuple[Vector, Vector, Vector]] = {}
    level = [elimination.kernel_vector(column, one) for column in elimination.free_columns]
    while level:
        levels.append(level)
        heads.append([])
        above = []
        for y in map(dict, level):
            watch(next(iter(y.values())), len(y))
            reduced, obstruction = elimination.reduce(y)
            while obstruction and (lead := min(obstruction)) in blocked:
                factor = obstruction[lead] / blocked[lead][0][lead]
                for target, source in zip((obstruction, reduced, y), blocked[lead], strict=True):
                    watch(factor, len(source))
                    subtract(target, factor, source)
            if obstruction:
                _ = one / obstruction[lead]  # a residue that only one prime sees raises here
                blocked[lead] = (obstruction, reduced, y)
                heads[-1].append(y)
            else:
                above.append(elimination.solve(reduced))
        level = above
    return levels, heads
