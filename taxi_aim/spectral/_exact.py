"""Bases for the nested kernels of a real matrix, as fractions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._climb import Levels, chains_below, climb, dimensions_of
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._residues import shifted_rows
from taxi_aim.spectral._types import Floats, Indices, Number, Vector
from taxi_aim.spectral._vectors import Arithmetic

# An update costs one unit, and one more for each machine word of its fractions.
_RATIONAL_BUDGET = 6_000_000
_WORD_BITS = 64


@dataclass(frozen=True)
class RationalKernels:
    """Bases for the kernels of the powers of a matrix M.

    Attributes:
        size: The number of its rows.
        levels: ``levels[k]`` extends a basis of Ker M^k to one of Ker M^(k+1).
        links: The Jordan chains of M over ``unit``, longest first and eigenvector first.
        unit: The factor that was taken out of M.

    """

    size: int
    levels: Levels
    links: Levels
    unit: Fraction

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The dimension of Ker M^k for k = 1 … index."""
        return dimensions_of(self.levels)

    def similar(self, exponents: Indices) -> Self:
        """The levels for D⁻¹ M D, where D is diagonal with 2 to these powers."""
        from flint import fmpq

        factors = [fmpq(2) ** -exponent for exponent in exponents.tolist()]
        levels = [
            [{i: x * factors[i] for i, x in v.items()} for v in level] for level in self.levels
        ]
        return type(self)(self.size, levels, [], self.unit)

    def basis(self) -> Floats:
        """The vectors of all levels in order, as columns."""
        return self._rounded([vector for level in self.levels for vector in level]).columns

    def chains(self) -> list[Chain]:
        """The Jordan chains of M, longest first."""
        from flint import fmpq

        unit = fmpq(self.unit.numerator, self.unit.denominator)
        return [self._rounded(chain, 1 / unit) for chain in self.links]

    def _rounded(self, vectors: list[Vector], step: Number = 1) -> Chain:
        """The vectors in doubles, each multiplied by ``step`` once more than the one before."""
        from flint import fmpq

        rows, exponents = np.zeros((len(vectors), self.size)), []
        for k, (row, vector) in enumerate(zip(rows, vectors, strict=True)):
            factor = step**k
            largest = max(map(abs, vector.values())) * factor
            exponents.append(largest.p.bit_length() - largest.q.bit_length())
            factor *= fmpq(2) ** -exponents[-1]
            values = (value * factor for value in vector.values())
            row[list(vector)] = [int(value.p) / int(value.q) for value in values]
        return Chain(rows.T, np.array(exponents, dtype=np.intp))


def rational_kernels(
    matrix: ExactMatrix, eigenvalue: Fraction, *, patience: float = 1
) -> RationalKernels | None:
    """The kernels of the powers of A − λI, or None where the fractions swell.

    `patience` multiplies the work that may be spent, which is a second or two.
    """
    from flint import fmpq

    numbers, multiple = [fmpq(x) for x in matrix.multiples], eigenvalue / matrix.unit
    entries = [numbers[code] for code in matrix.codes[0].tolist()]
    rows = shifted_rows(matrix.doubles, entries, fmpq(multiple.numerator, multiple.denominator))
    found = kernels_within(
        patience * _RATIONAL_BUDGET, rows, fmpq(1), lambda x: 1 + x.height_bits() // _WORD_BITS
    )
    return found and RationalKernels(len(matrix), *found, matrix.unit)


def kernels_within(
    budget: float, rows: list[Vector], one: Number, cost: Callable[[Number], int]
) -> tuple[Levels, Levels] | None:
    """The levels and the chains of a matrix, unless their updates cost more than the budget."""

    def watch(number: Number, updates: int) -> None:
        nonlocal budget
        budget -= updates * cost(number)
        if budget < 0:
            raise OverflowError

    try:
        levels, heads = climb([dict(row) for row in rows], arithmetic := Arithmetic(one, watch))
        chains = chains_below(heads, rows, arithmetic)
    except ArithmeticError:
        return None
    return (levels, chains) if all(map(all, chains)) else None
