"""An orthonormal basis for nested kernels whose dimensions are known exactly."""

from contextlib import suppress
from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy import linalg

from taxi_aim.spectral._exact import RationalKernels
from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._precise import orthonormal_columns
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._staircase import Staircase, staircase
from taxi_aim.spectral._types import Floats, Sparse

_ACCEPTED_RESIDUAL = 1e-11  # relative to the norm of the matrix
_NEARLY_PARALLEL = 1e-4  # the sine between a vector and those before it
_QUICK = 2e8  # products of long integers


class _Fractions(Protocol):
    def __call__(self, *, patient: bool) -> RationalKernels | None: ...


def kernel_basis(M: Sparse, dimensions: tuple[int, ...], fractions: _Fractions) -> Staircase:
    """The staircase of M, by the cheapest way that leaves a small residual."""
    n = M.shape[0]
    if not dimensions:
        return Staircase(np.empty((n, 0)), ())
    announce(f"Finding a basis for a generalized eigenspace of dimension {dimensions[-1]:,}.", n**3)
    accepted = _ACCEPTED_RESIDUAL * abs(M).sum(axis=0).max()
    if (exact := fractions(patient=False)) is not None:
        Q, R = linalg.qr(exact.basis(), mode="economic", check_finite=False)
        # Rounding turns such vectors by more than a residual shows, if the weights differ widely.
        parallel = abs(R.diagonal()).min() < _NEARLY_PARALLEL and n * len(R) ** 2 < _QUICK
        basis = _precise(exact) if parallel else np.asarray(Q, dtype=np.float64)
        if (residual := _residual(M, basis, dimensions)) <= accepted:
            return Staircase(basis, dimensions, residual)
    if not np.iscomplexobj(M.data):
        with np.errstate(all="ignore"), suppress(ValueError, linalg.LinAlgError):
            basis = _by_bordering(M, dimensions)
            if (residual := _residual(M, basis, dimensions)) <= accepted:
                return Staircase(basis, dimensions, residual)
    # Long chains in a regular grid defeat doubles, and would cost the staircase an SVD a level.
    if (exact := fractions(patient=True)) is not None:
        basis = _precise(exact)
        if (residual := _residual(M, basis, dimensions)) <= accepted:
            return Staircase(basis, dimensions, residual)
    return staircase(M.toarray(), dimensions=dimensions)


def _precise(exact: RationalKernels) -> Floats:
    return orthonormal_columns([vector for level in exact.levels for vector in level], exact.size)


def _orthonormal(columns: Floats) -> Floats:
    return np.asarray(linalg.qr(columns, mode="economic", check_finite=False)[0])


def _residual(M: Sparse, basis: Floats, dimensions: tuple[int, ...]) -> float:
    """How far M is from taking each level into the levels below it."""
    worst = 0.0
    for start, stop in pairwise((0, *dimensions)):
        image, below = M @ basis[:, start:stop], basis[:, :start]
        outside = np.linalg.norm(image - below @ (below.T @ image), axis=0)
        worst = max(worst, float(np.nan_to_num(outside, nan=np.inf).max()))
    return worst


def _by_bordering(M: Sparse, dimensions: tuple[int, ...]) -> Floats:
    """Climb the kernels with one LU factorization, in place of one SVD a level.

    A random border as wide as the kernel makes M regular, and solves with it give both kernels of
    M and a preimage of anything in its range.
    """
    n, nullity = M.shape[0], dimensions[0]
    border = np.random.default_rng(0).standard_normal((2, n, nullity)) * abs(M).max() / np.sqrt(n)
    bordered = np.zeros((n + nullity, n + nullity), order="F")
    entries = M.tocoo()
    bordered[entries.row, entries.col] = entries.data
    bordered[:n, n:], bordered[n:, :n] = border[0], border[1].T
    *factors, singular = routine("getrf", bordered)(bordered, overwrite_a=True)
    if singular:
        raise linalg.LinAlgError

    def solve(right: Floats, *, transposed: bool = False) -> Floats:
        trans = 1 if transposed else 0
        x = linalg.lu_solve(factors, right, trans=trans, check_finite=False)  # type: ignore[call-overload]
        matrix, (beside, below) = (M.T, border[::-1]) if transposed else (M, border)
        miss = right - np.vstack([matrix @ x[:n] + beside @ x[n:], below.T @ x[:n]])
        return np.asarray(x + linalg.lu_solve(factors, miss, trans=trans, check_finite=False))[:n]  # type: ignore[call-overload]

    unit = np.eye(n + nullity, nullity, -n)
    cokernel = _orthonormal(solve(unit, transposed=True))
    basis = candidates = _orthonormal(solve(unit))
    for count in np.diff(dimensions):
        turned = candidates @ linalg.svd(cokernel.T @ candidates, lapack_driver="gesvd")[2].T
        level = solve(np.vstack([turned[:, -count:], np.zeros((nullity, count))]))
        for _ in range(2):
            level = _orthonormal(level - basis @ (basis.T @ level))
        basis, candidates = np.hstack([basis, level]), np.hstack([turned[:, :-count], level])
    return basis
