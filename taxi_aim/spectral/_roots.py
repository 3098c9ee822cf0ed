"""Eigenvalues and eigenspaces from the exact characteristic polynomial, in long arithmetic.

This parts eigenvalues however close they are, but its work grows with the fourth power of the
nodes. It is for the small graphs on which doubles fail.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._matrix import strong_components
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._residues import dimensions_at_roots
from taxi_aim.spectral._types import Array, Indices

_MOST_WORK = 5e11  # nodes⁴ × bits, which take about ten seconds
_LEAST_BITS = 16
_PRECISIONS = [2**k for k in range(8, 16)]
_VECTOR_BITS = 60
_LOCK = threading.RLock()  # FLINT has one precision for the whole process


@dataclass(frozen=True)
class _Factor:
    """An irreducible factor of the characteristic polynomial of A in its units."""

    polynomial: Any
    multiplicity: int
    dimensions: tuple[int, ...]


def is_affordable(matrix: ExactMatrix, nonzero: int) -> bool:
    """Whether ``precise_pieces`` takes a matrix with this many nonzero eigenvalues in seconds."""
    n = len(matrix)
    if matrix.is_complex or max(n * nonzero**3 * _LEAST_BITS, 500 * n**2 * nonzero) > _MOST_WORK:
        return False
    return _work(matrix, nonzero) <= _MOST_WORK


def _work(matrix: ExactMatrix, nonzero: int) -> int:
    bits = max(_LEAST_BITS, *(x.bit_length() for x in matrix.multiples))
    polynomials = sum(len(nodes) ** 4 for nodes in strong_components(matrix.doubles))
    return bits * max(polynomials, len(matrix) * nonzero**3)


def precise_pieces(matrix: ExactMatrix) -> list[Piece] | None:
    """The pieces of all nonzero eigenvalues; None if even 10,000 digits are too few."""
    announce("Factoring the characteristic polynomial, as doubles leave doubts.", _work(matrix, 0))
    A = _integers(matrix, np.arange(len(matrix)))
    factors = [_factor(matrix, list(key), count) for key, count in _factorisation(matrix).items()]
    for precision in _PRECISIONS:
        with _working_in(precision):
            if (pieces := _pieces(matrix, A, factors)) is not None:
                return pieces
    return None


def rational_eigenvalues(matrix: ExactMatrix) -> list[Fraction]:
    """All rational eigenvalues of a real matrix, however large."""
    return [-key[0] * matrix.unit for key in _factorisation(matrix) if len(key) == 2]


def _factorisation(matrix: ExactMatrix) -> Counter[tuple[int, ...]]:
    """The coefficients of each irreducible factor of the characteristic polynomial; its power."""
    powers: Counter[tuple[int, ...]] = Counter()
    for nodes in strong_components(matrix.doubles):
        for polynomial, power in _integers(matrix, nodes).charpoly().factor()[1]:
            powers[tuple(map(int, polynomial.coeffs()))] += power
    return powers


def _integers(matrix: ExactMatrix, nodes: Indices) -> Any:  # noqa: ANN401 - a matrix of FLINT's
    """A in its units, on these nodes."""
    from flint import fmpz_mat

    A, place = fmpz_mat(len(nodes), len(nodes)), {node: i for i, node in enumerate(nodes.tolist())}
    columns, starts = matrix.doubles.indices, matrix.doubles.indptr
    for node, i in place.items():
        at = slice(starts[node], starts[node + 1])
        for column, code in zip(columns[at].tolist(), matrix.codes[0, at].tolist(), strict=True):
            if column in place:
                A[i, place[column]] = matrix.multiples[code]
    return A


def _factor(matrix: ExactMatrix, coefficients: list[int], multiplicity: int) -> _Factor:
    from flint import fmpz_poly

    dimensions = dimensions_at_roots(matrix, coefficients) if multiplicity > 1 else (1,)
    return _Factor(fmpz_poly(coefficients), multiplicity, dimensions)


@contextmanager
def _working_in(bits: int) -> Iterator[None]:
    from flint import ctx

    with _LOCK, ctx.workprec(bits):
        yield


def _pieces(matrix: ExactMatrix, A: Any, factors: list[_Factor]) -> list[Piece] | None:  # noqa: ANN401
    """The pieces, or None if the working precision leaves a vector without enough digits.

    The minimal polynomial without the factors of one root, applied to any vector, leaves only its
    part in the generalized eigenspace of that root.
    """
    from flint import acb, acb_mat, acb_poly, fmpq, fmpz_poly

    minimal, at_zero = fmpz_poly([1]), 0
    for factor in factors:
        if factor.polynomial[0]:
            minimal *= factor.polynomial ** len(factor.dimensions)
        else:
            at_zero = len(factor.dimensions)
    roots = [
        (root, factor)
        for factor in factors
        if factor.polynomial[0]
        for root, _ in factor.polynomial.complex_roots()
        if root.imag.mid() >= 0
    ]
    degree, quotients = minimal.degree(), []
    for root, factor in roots:
        coefficients = (
            acb_poly(minimal) // acb_poly([-root, 1]) ** len(factor.dimensions)
        ).coeffs()
        quotients.append(coefficients + [acb(0)] * (degree - len(coefficients)))
    spans: list[list[Any]] = [[] for _ in roots]
    rng = np.random.default_rng(0)
    for count in range(max((factor.multiplicity for _, factor in roots), default=0)):
        wanting = [k for k, (_, factor) in enumerate(roots) if factor.multiplicity > count]
        krylov = _krylov(A, rng.integers(2**30, size=len(matrix)).tolist(), at_zero, degree)
        rows = (acb_mat([quotients[k] for k in wanting]) * acb_mat(krylov)).tolist()
        for k, row in zip(wanting, rows, strict=True):
            if not _orthonormalise(spans[k], acb_mat([row])):
                return None
    unit, pieces = fmpq(matrix.unit.numerator, matrix.unit.denominator), []
    for (root, factor), span in zip(roots, spans, strict=True):
        paired, vectors = not root.imag.is_zero(), _doubles(span)
        if factor.polynomial.degree() == 1:
            found = kernels_at(
                matrix, -Fraction(int(factor.polynomial[0])) * matrix.unit, len(matrix)
            )
            fits = found.dimensions == factor.dimensions
            pieces.append(
                Piece(
                    complex(found.eigenvalue),
                    vectors.real,
                    factor.dimensions,
                    found.exact and fits,
                    kernels=found if fits else None,
                )
            )
        else:
            pieces.append(
                Piece(
                    complex(root * unit),
                    vectors if paired else vectors.real,
                    factor.dimensions,
                    exact=False,
                    paired=paired,
                )
            )
    return pieces


def _krylov(A: Any, start: list[int], skipped: int, count: int) -> list[list[Any]]:  # noqa: ANN401
    """The rows A^k x, for ``count`` powers from ``skipped`` on."""
    x, rows = type(A)(len(start), 1, start), []
    for _ in range(skipped + count):
        rows.append(x.entries())
        x = A * x
    return rows[skipped:]


def _orthonormalise(span: list[Any], row: Any) -> bool:  # noqa: ANN401
    """Add a row to an orthonormal list; whether it kept enough digits."""
    for other in span:
        row -= other * (row * other.conjugate().transpose())[0, 0]
    length = (row * row.conjugate().transpose())[0, 0].real.sqrt()
    span.append(row * (1 / length))
    return bool(
        length.rel_accuracy_bits() > _VECTOR_BITS
        and max(x.rad() for x in span[-1].entries()) < 2.0**-_VECTOR_BITS
    )


def _doubles(span: list[Any]) -> Array:
    return np.array([[complex(x) for x in row.entries()] for row in span]).T
