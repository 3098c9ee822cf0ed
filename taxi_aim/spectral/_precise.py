"""Orthonormal doubles for exact vectors that are too nearly parallel to be rounded first."""

from collections.abc import Iterable
from typing import SupportsInt

import numpy as np
from scipy import linalg

from taxi_aim.spectral._types import Floats, Vector

_BITS = 384  # of the fixed-point vectors: enough for a condition of 1e95
_FACTOR_BITS = 128
_MOST_ROUNDS = 8
_WELL_CONDITIONED = 1e4


def orthonormal_columns(vectors: list[Vector], n: int) -> Floats:
    """Columns of which the first k span the first k vectors, for every k.

    A QR factorization in doubles is wrong for such vectors, but the inverse of its triangle,
    applied in long integers, keeps the spans and takes up to 15 digits off the condition.
    """
    from flint import fmpz_mat

    rows = [_fixed_point(vector, n) for vector in vectors]
    for _ in range(_MOST_ROUNDS):
        Q, R = linalg.qr(np.ldexp(np.array(rows, float).T, -_BITS), mode="economic")
        np.fill_diagonal(R, np.copysign(np.maximum(abs(R.diagonal()), 1e-17), R.diagonal()))
        inverse = linalg.solve_triangular(R, np.eye(len(R))).T
        largest = abs(inverse).max(axis=1, keepdims=True)
        if not _WELL_CONDITIONED < largest.max() < np.inf:
            break
        factor = [list(map(int, row)) for row in np.ldexp(inverse / largest, _FACTOR_BITS)]
        rows = [_rescaled(row) for row in (fmpz_mat(factor) * fmpz_mat(rows)).tolist()]
    return np.asarray(Q)


def _fixed_point(vector: Vector, n: int) -> list[int]:
    largest = max(map(abs, vector.values()))
    row = [0] * n
    for index, value in vector.items():
        ratio = value / largest
        row[index] = (int(ratio.p) << _BITS) // int(ratio.q)
    return row


def _rescaled(entries: Iterable[SupportsInt]) -> list[int]:
    row = list(map(int, entries))
    excess = max(map(abs, row)).bit_length() - _BITS
    return [each >> excess for each in row] if excess >= 0 else [each << -excess for each in row]
