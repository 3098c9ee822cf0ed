"""The nested kernels that a matrix has but for the rounding of its entries.

The elimination runs in long decimals on the matrix itself, and beside it on two copies whose
entries are moved at random in their last bits. A result counts as zero if the copies differ from
it by about as much as its size. Unlike a tolerance on singular values, this test gives the same
answer when the matrix, or any of its nodes, is scaled.
"""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

import numpy as np
from scipy import sparse

from taxi_aim.spectral._climb import Levels, dimensions_of
from taxi_aim.spectral._exact import RationalKernels, kernels_within
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._residues import shifted_rows
from taxi_aim.spectral._types import EPS, Vector
from taxi_aim.spectral._vectors import add

LAST_BITS = 4 * EPS
QUICK_PROBE = 600_000  # updates
_ZERO = Decimal(256)  # a number is zero if it is no larger than this many times its change
# The copies carry fewer digits, so that the noise of this arithmetic shows as a change too.
_LONG = Context(prec=95, Emax=MAX_EMAX, Emin=MIN_EMIN)
_SHORT = Context(prec=76, Emax=MAX_EMAX, Emin=MIN_EMIN)


class _Probed:
    """A number, and what it is in each of the two copies."""

    __slots__ = ("first", "second", "value")

    def __init__(self, value: Decimal, first: Decimal, second: Decimal) -> None:
        self.value, self.first, self.second = value, first, second

    def __bool__(self) -> bool:
        value, minus = self.value, _SHORT.subtract
        change = max(minus(value, self.first).copy_abs(), minus(value, self.second).copy_abs())
        return value.copy_abs() > _SHORT.multiply(_ZERO, change)

    def __neg__(self) -> "_Probed":
        return _Probed(
            self.value.copy_negate(), self.first.copy_negate(), self.second.copy_negate()
        )

    def __add__(self, other: "_Probed") -> "_Probed":
        return _Probed(
            _LONG.add(self.value, other.value),
            _SHORT.add(self.first, other.first),
            _SHORT.add(self.second, other.second),
        )

    def __sub__(self, other: "_Probed") -> "_Probed":
        return self + -other

    def __mul__(self, other: "_Probed") -> "_Probed":
        return _Probed(
            _LONG.multiply(self.value, other.value),
            _SHORT.multiply(self.first, other.first),
            _SHORT.multiply(self.second, other.second),
        )

    def __rtruediv__(self, other: int) -> "_Probed":
        return _Probed(
            _LONG.divide(other, self.value),
            _SHORT.divide(other, self.first),
            _SHORT.divide(other, self.second),
        )


_ONE = _Probed(Decimal(1), Decimal(1), Decimal(1))


def probing_budget(n_nodes: int) -> float:
    """The updates that are worth it: a few seconds, or a part of the time of a dense step."""
    return max(QUICK_PROBE, n_nodes**3 / 50_000)


def probed_kernels(
    matrix: ExactMatrix, eigenvalue: Fraction, noise: float
) -> RationalKernels | None:
    """The kernels of a real A − λI whose entries have this relative noise; None if too long.

    Without noise they are the exact ones to many digits, and no fraction swells on the way.
    """
    from flint import fmpq

    rng = np.random.default_rng(0)
    rows = _rows(matrix, 0, _moved([eigenvalue / matrix.unit], noise, rng)[0], noise, rng)
    found = kernels_within(probing_budget(len(matrix)), rows, _ONE, lambda _: 1)
    if found is None:
        return None

    def fractions(levels: Levels) -> Levels:
        return [
            [{i: fmpq(*x.value.as_integer_ratio()) for i, x in v.items()} for v in level]
            for level in levels
        ]

    return RationalKernels(len(matrix), fractions(found[0]), fractions(found[1]), matrix.unit)


def probed_dimensions(
    matrix: ExactMatrix, eigenvalue: complex, noise: float, error: float
) -> tuple[int, ...] | None:
    """The dimensions alone, for any matrix and an eigenvalue with this relative error."""
    rng = np.random.default_rng(0)
    parts = [Fraction(part) / matrix.unit for part in (eigenvalue.real, eigenvalue.imag)]
    size = abs(parts[0]) + abs(parts[1])
    # Each part is as uncertain as the whole.
    offsets = [_moved([size], error, rng)[0] - _moved([size], 0, rng)[0] for _ in parts]
    real, imaginary = (x + offset for x, offset in zip(_moved(parts, 0, rng), offsets, strict=True))
    rows, n = _rows(matrix, 0, real, noise, rng), len(matrix)
    if matrix.is_complex or eigenvalue.imag:
        # X + iY has the kernels of [[X, −Y], [Y, X]], at half their dimensions.
        across = _rows(matrix, 1, imaginary, noise, rng)
        lower = [y | _beside(x, n) for x, y in zip(rows, across, strict=True)]
        for x, y in zip(rows, across, strict=True):
            add(x, -_ONE, _beside(y, n))
        rows += lower
    found = kernels_within(
        QUICK_PROBE if eigenvalue else probing_budget(n), rows, _ONE, lambda _: 1
    )
    return found and tuple(d * n // len(rows) for d in dimensions_of(found[0]))


def _beside(row: Vector, n: int) -> Vector:
    return {column + n: entry for column, entry in row.items()}


def _rows(
    matrix: ExactMatrix, part: int, shift: _Probed, noise: float, rng: np.random.Generator
) -> list[Vector]:
    """The real or the imaginary part of A, less a shift."""
    if part >= len(matrix.codes):
        return shifted_rows(sparse.csr_array(matrix.doubles.shape), [], shift)
    multiples = matrix.multiples
    entries = _moved([multiples[code] for code in matrix.codes[part].tolist()], noise, rng)
    rows = shifted_rows(matrix.doubles, entries, shift)
    return [{column: x for column, x in row.items() if x} for row in rows]


def _moved(
    values: list[int] | list[Fraction], noise: float, rng: np.random.Generator
) -> list[_Probed]:
    changes = (noise * rng.standard_normal((len(values), 2))).tolist()
    exact = [_LONG.divide(value.numerator, value.denominator) for value in values]
    return [
        _Probed(x, _SHORT.fma(x, Decimal(first), x), _SHORT.fma(x, Decimal(second), x))
        for x, (first, second) in zip(exact, changes, strict=True)
    ]
