"""A matrix modulo a prime: its nested kernels and its minimal polynomial."""

import hashlib
import time
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

import numpy as np
from scipy import sparse

from taxi_aim.spectral._climb import climb, dimensions_of
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._progress import LOGGER, announce
from taxi_aim.spectral._types import Array, Number, Sparse, Vector
from taxi_aim.spectral._vectors import Arithmetic

_BITS = 61
_REPORT_SECONDS = 5
_POLYNOMIAL_BITS = 30  # the product of two residues fits a machine word


def modular_dimensions(matrix: ExactMatrix, eigenvalue: Fraction) -> tuple[tuple[int, ...], int]:
    """The dimension of Ker (A − λI)^k for k = 1, 2, …, and the updates that they take."""
    multiple = eigenvalue / matrix.unit
    prime = next(_primes(matrix, _BITS))
    return _dimensions(matrix, multiple.numerator * pow(multiple.denominator, -1, prime), prime)


def dimensions_at_roots(matrix: ExactMatrix, factor: list[int]) -> tuple[int, ...]:
    """The kernels at each root of an irreducible factor of the polynomial of A in its units.

    All its roots have the same ones, and so has a root that it has modulo a prime.
    """
    from flint import nmod_poly

    rooted = ((p, nmod_poly(factor, p).roots()) for p in _primes(matrix, _BITS))
    prime, roots = next((p, roots) for p, roots in rooted if roots)
    return _dimensions(matrix, int(roots[0][0]), prime)[0]


def minimal_polynomial(matrix: ExactMatrix) -> tuple[Any, int]:
    """The minimal polynomial of A in its units, modulo a prime, and that prime.

    Wiedemann's method reads it off 2N sparse products. It overlooks a given eigenvalue with
    probability 1e-9.
    """
    from flint import fmpz_mod_poly_ctx

    A, prime = matrix.doubles, next(_primes(matrix, _POLYNOMIAL_BITS))
    announce("Finding the minimal polynomial modulo a prime.", 5 * len(matrix) * A.nnz)
    entries = _entries(matrix, prime).astype(np.int64)
    # In two halves, so that no sum over a row overflows.
    high, low = (
        sparse.csr_array((part, A.indices, A.indptr), shape=A.shape, copy=True)
        for part in np.divmod(entries, 2**15)
    )
    high.eliminate_zeros()

    def reduced(values: Array) -> Array:  # NumPy's remainder is far slower than its quotient
        return np.asarray(values - values // prime * prime)

    u, x = np.random.default_rng(0).integers(prime, size=(2, len(matrix)))
    sequence = []
    for _ in range(2 * len(matrix)):
        sequence.append(int(reduced(u * x).sum()))
        x = reduced(low @ x + (reduced(high @ x) << 15) if high.nnz else low @ x)
    return fmpz_mod_poly_ctx(prime).minpoly(sequence), prime


def shifted_rows(A: Sparse, entries: list[Number], shift: Number) -> list[Vector]:
    """The rows of A − λI, from a nonzero number for each stored entry of A."""
    columns, rows = A.indices.tolist(), []
    for i, (start, stop) in enumerate(pairwise(A.indptr.tolist())):
        row = dict(zip(columns[start:stop], entries[start:stop], strict=True))
        if diagonal := row.pop(i) - shift if i in row else -shift:
            row[i] = diagonal
        rows.append(row)
    return rows


def _dimensions(matrix: ExactMatrix, multiple: int, prime: int) -> tuple[tuple[int, ...], int]:
    from flint import nmod

    work, start = 0, time.monotonic()
    reported = start

    def watch(_: Number, updates: int) -> None:
        nonlocal work, reported
        work += updates
        if time.monotonic() > reported + _REPORT_SECONDS:
            reported = time.monotonic()
            LOGGER.info(f"Eliminating modulo a prime, for {reported - start:.0f} s so far.")

    entries = _entries(matrix, prime, nmod).tolist()
    rows = shifted_rows(matrix.doubles, entries, nmod(multiple, prime))
    return dimensions_of(climb(rows, Arithmetic(nmod(1, prime), watch, prime))[0]), work


def _entries(matrix: ExactMatrix, prime: int, number: Any = None) -> Array:  # noqa: ANN401
    """The residue of each stored entry, in which a square root of −1 stands for i."""
    from flint import nmod

    residues = np.empty(len(matrix.distinct), dtype=object)
    residues[:] = [number(x, prime) if number else x % prime for x in matrix.multiples]
    entries = residues[matrix.codes[0]]
    if matrix.is_complex:
        entries = entries + residues[matrix.codes[1]] * int(nmod(-1, prime).sqrt())
    return np.asarray(entries if number else entries % prime)


def _primes(matrix: ExactMatrix, bits: int) -> Iterator[int]:
    """Primes that divide no entry, and in which −1 has a root.

    They are drawn by a hash of the matrix, so that none is wrong for it but by chance.
    """
    from flint import fmpz

    A, digest = matrix.doubles, hashlib.sha256()
    for array in (matrix.distinct, matrix.codes, A.indices, A.indptr):
        digest.update(array.tobytes())
    start = 2**bits + int.from_bytes(digest.digest()) % 2**bits // 4 * 4 + 1
    for candidate in count(start, 4):
        if fmpz(candidate).is_prime() and all(x % candidate for x in matrix.multiples if x):
            yield candidate
