"""The fractions that the entries of a matrix stand for.

Every double is a fraction, but often not the one that was meant: 0.1 stands for 1/10, and the
entries of 0.37 × A for multiples of one number. Where no such reading is found, the doubles are
taken as they are, and are suspected of having been rounded.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from taxi_aim.spectral._types import EPS, Array, Floats, Indices, Sparse

_LARGEST_WHOLE = 2**53  # a double holds every integer below this
_SHORT_BITS = 40  # a rounded result has as few significant bits once in 8,000 times
_TYPED_DIGITS = 13
_PLAIN_DIGITS = 10  # of one number alone, which has no others to bear its reading out
_LARGEST_DENOMINATOR = 10**5
_LARGEST_MULTIPLE = 10**9
_ROUNDING = 2 * EPS
_MOST_READ = 200_000  # distinct entries


@dataclass(frozen=True, eq=False)
class ExactMatrix:
    """A matrix as doubles, and as whole multiples of one unit.

    Attributes:
        doubles: The matrix.
        codes: For each stored entry, the places of its real and imaginary part in ``distinct``.
        distinct: The different doubles that occur.
        meant: The fraction that each of them stands for, unless that is the double itself.
        rounded: Whether the doubles look like the rounded results of a computation.
        given: Whether the caller gave the fractions, so that the doubles are only a copy.

    """

    doubles: Sparse
    codes: Indices
    distinct: Floats
    meant: tuple[Fraction, ...] | None = None
    rounded: bool = False
    given: bool = False

    def __len__(self) -> int:
        return int(self.doubles.shape[0])

    @property
    def is_complex(self) -> bool:
        """Whether any entry has an imaginary part."""
        return len(self.codes) == 2

    @property
    def unit(self) -> Fraction:
        """The largest fraction of which all entries are whole multiples."""
        return self._whole[0]

    @property
    def multiples(self) -> list[int]:
        """Each of ``distinct`` in units."""
        return self._whole[1]

    @cached_property
    def _whole(self) -> tuple[Fraction, list[int]]:
        ratios = [value.as_integer_ratio() for value in self.meant or self.distinct.tolist()]
        denominator = math.lcm(*{q for _, q in ratios})
        numerators = [p * (denominator // q) for p, q in ratios]
        divisor = math.gcd(*numerators) or 1
        return Fraction(divisor, denominator), [p // divisor for p in numerators]

    def literal(self) -> Self | None:
        """The doubles as they are, if that is another matrix than this one."""
        return None if self.meant is None or self.given else replace(self, meant=None)

    def transposed(self) -> Self:
        """Aᵀ, without conjugation."""
        return self._rearranged(self._numbered.T.tocsr())

    def part(self, nodes: Indices) -> Self:
        """The rows and columns of these nodes."""
        return self._rearranged(self._numbered[nodes][:, nodes])

    @cached_property
    def _numbered(self) -> Sparse:
        A = self.doubles
        return sparse.csr_array((np.arange(1, A.nnz + 1), A.indices, A.indptr), shape=A.shape)

    def _rearranged(self, numbered: Sparse) -> Self:
        numbered.sort_indices()
        at, pattern = numbered.data - 1, (numbered.indices, numbered.indptr)
        used, codes = np.unique(self.codes[:, at], return_inverse=True)
        return replace(
            self,
            doubles=sparse.csr_array((self.doubles.data[at], *pattern), shape=numbered.shape),
            codes=codes.reshape(len(self.codes), -1),
            distinct=self.distinct[used],
            meant=self.meant and tuple(self.meant[k] for k in used.tolist()),
        )

    def fraction_for(self, value: float) -> Fraction | None:
        """The fraction that a real eigenvalue stands for; None if it may be irrational."""
        if len(places := np.flatnonzero(self.distinct == value)):
            return self.multiples[int(places[0])] * self.unit
        if (near := self.multiple_near(value, _ROUNDING * abs(value))) is not None:
            return near
        if _is_whole(np.array(value)) or _is_short(np.array(value), 3 * _PLAIN_DIGITS):
            return Fraction(value)
        return _typed(value, _PLAIN_DIGITS)

    def multiple_near(self, value: float, error: float) -> Fraction | None:
        """The multiple of the unit within this error of a value, where that is no accident."""
        if self.rounded:
            return None
        multiple = round(Fraction(value) / self.unit)
        off = abs(Fraction(value) - multiple * self.unit)
        close = abs(multiple) <= _LARGEST_MULTIPLE and off <= error and off * 1000 <= self.unit
        return multiple * self.unit if close else None


def read_fractions(A: Sparse, given: Sequence[Any] | None = None) -> ExactMatrix:
    """A with its fractions. ``given`` are its stored entries, where doubles cannot hold them."""
    if given is not None:
        fractions, codes = np.unique(np.array(given, dtype=object), return_inverse=True)
        meant = tuple(map(Fraction, fractions))
        return ExactMatrix(A, codes[None], fractions.astype(float), meant, given=True)
    parts = np.stack([A.data.real, A.data.imag]) if np.iscomplexobj(A.data) else A.data[None]
    distinct = np.unique(parts)
    matrix = ExactMatrix(A, np.searchsorted(distinct, parts), distinct)
    if _is_whole(distinct).all() or _is_short(distinct, _SHORT_BITS // 2).all():
        return matrix
    if len(distinct) <= _MOST_READ:
        values = distinct.tolist()
        found = _all_typed(values) or _of_one_scale(values)
        # Two doubles that differ must not be taken for one number.
        if found and len(set(found)) == len(found):
            return matrix if found == values else replace(matrix, meant=tuple(found))
    deliberate = _is_short(distinct, _SHORT_BITS) | _is_nudged(distinct) | _is_whole(distinct)
    return replace(matrix, rounded=not deliberate.all())


def _is_whole(values: Array) -> Array:
    return np.asarray((values == np.rint(values)) & (np.abs(values) < _LARGEST_WHOLE))


def _is_short(values: Array, bits: int) -> Array:
    return _is_whole(np.ldexp(np.frexp(values)[0], bits))


def _is_nudged(values: Array) -> Array:
    """Whether each is a short binary number but for its last bits, as 1 + 1e-15 is."""
    scaled = np.ldexp(np.frexp(values)[0], _SHORT_BITS // 2)
    return np.asarray(np.abs(scaled - np.rint(scaled)) < 2.0**-22)


def _typed(value: float, digits: int) -> Fraction | None:
    text = f"{value:.{digits}g}"
    return Fraction(text) if float(text) == value else None


def _all_typed(values: list[float]) -> list[Fraction] | None:
    """The decimals that the values are, if all are short."""
    found = []
    for value in values:
        if (decimal := _typed(value, _TYPED_DIGITS)) is None:
            return None
        found.append(decimal)
    return found


def _of_one_scale(values: list[float]) -> list[Fraction] | None:
    """The values as simple fractions of the smallest, if they are that but for rounding."""
    smallest = Fraction(min(abs(value) for value in values if value))
    scale = _simple(smallest) or smallest
    found = []
    for value in values:
        if (ratio := _simple(Fraction(value) / smallest)) is None:
            return None
        found.append(ratio * scale)
    return found


def _simple(value: Fraction) -> Fraction | None:
    near = value.limit_denominator(_LARGEST_DENOMINATOR)
    plain = abs(near.numerator) * near.denominator <= _LARGEST_MULTIPLE
    return near if plain and abs(near - value) <= Fraction(_ROUNDING) * abs(value) else None
