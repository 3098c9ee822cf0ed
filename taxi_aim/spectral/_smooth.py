"""The bands at the smooth end of a sparse matrix's spectrum, by subspace iteration.

Multiplying by A + ρ/2 again and again draws a block of vectors towards the eigenvalues with the
largest real parts. Only products with the sparse matrix are needed, and no N × N array.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from taxi_aim.spectral._band_merging import MAX_CONDITION, merge_groups, renumbered
from taxi_aim.spectral._clusters import invariant_subspaces
from taxi_aim.spectral._types import Array, Floats, Indices, Sparse

_SHARE = 0.15  # the vectors in the block, as a share of the nodes
_FEWEST_VECTORS = 48
_ROUNDS = 6
# Between two rounds the block is made orthonormal. A step multiplies a wanted vector by at least
# a third of what it does the smoothest, so so many steps lose none of them to rounding.
_STEPS = 28
_RESIDUAL = 1e-3  # a vector with a larger ‖Av − λv‖ / ρ has not converged
_CUTS = 20  # tries at splitting off the converged eigenvalues, before a tile goes without bands
_NOISE = 1e-12  # of the small projected matrix
_SMALLEST = 0.2  # nearer to zero than this times ρ, eigenvalues are mostly rounding


class SmoothBands(NamedTuple):
    """Vectors and their duals, one to a row, sorted by `band`. Bands run from smooth to rough."""

    vectors: Array
    duals: Array
    band: Indices
    conditions: Floats  # of each band


def smooth_bands(A: Sparse) -> SmoothBands:
    """Find the smoothest eigenspaces, and merge them as ``find_bands`` does.

    Those that only cancel against the rest of the spectrum are left out.
    """
    n = A.shape[0]
    no_rows = np.empty((0, n), A.dtype)
    none = SmoothBands(no_rows, no_rows, np.empty(0, np.intp), np.empty(0))
    if not (radius := _radius(A)):
        return none
    A, adjoint = A / radius, A.T.conj().tocsr() / radius
    right = _Ritz.of(A)
    left = right if not (adjoint != A).nnz else _Ritz.of(adjoint)
    X, Y = _converged(right, left)
    if not X.size or not Y.size:
        return none
    Z, clusters = invariant_subspaces(np.asfortranarray(X.conj().T @ (A @ X)), _NOISE)
    V = X @ Z
    # Least squares, because one side may hold an eigenvalue that the other has missed.
    W = linalg.solve(Z, linalg.pinv(Y.conj().T @ X)) @ Y.conj().T
    sizes = [cluster.span.stop - cluster.span.start for cluster in clusters]
    frequency = np.repeat([abs(1 - cluster.value) for cluster in clusters], sizes)
    groups, conditions = merge_groups(
        V.T, W, np.repeat(np.arange(len(clusters)), sizes), MAX_CONDITION, with_rest=True
    )
    rows = np.argsort(frequency, kind="stable")
    rows = rows[groups[rows] >= 0]
    band = renumbered(groups[rows])
    conditions = conditions[rows[np.unique(band, return_index=True)[1]]]
    rows = rows[np.argsort(band, kind="stable")]
    return SmoothBands(V.T[rows], W[rows], np.sort(band), conditions)


class _Ritz(NamedTuple):
    """A block after the iteration. An eigenvalue's height |λ + 1/2| says how fast it converges."""

    block: Array
    projected: Array
    heights: Floats
    doubtful: float  # the greatest height that has not converged

    @classmethod
    def of(cls, A: Sparse) -> "_Ritz":
        n = A.shape[0]
        width = min(n, max(round(_SHARE * n), _FEWEST_VECTORS))
        block = np.random.default_rng(0).standard_normal((n, width)).astype(A.dtype)
        step = sparse.csr_array(A + sparse.eye_array(n) / 2)
        for _ in range(_ROUNDS):
            for _ in range(_STEPS):
                block = step @ block
            block = np.ascontiguousarray(linalg.qr(block, mode="economic", check_finite=False)[0])
        image = A @ block
        projected = block.conj().T @ image
        values, vectors = linalg.eig(projected, check_finite=False)
        residuals = np.linalg.norm((image - block @ projected) @ vectors, axis=0)
        heights = np.abs(values + 0.5)
        return cls(block, projected, heights, heights[residuals > _RESIDUAL].max(initial=0))

    def subspace(self, cut: float) -> Array:
        """Orthonormal columns for the eigenvalues above a height."""

        def is_above(real: complex, imaginary: float = 0) -> bool:
            return abs(real + 1j * imaginary + 0.5) > cut

        _, Z, count = linalg.schur(self.projected, sort=is_above)
        return np.asarray(self.block @ Z[:, :count])


def _converged(right: _Ritz, left: _Ritz) -> tuple[Array, Array]:
    """The right and the left subspace of the eigenvalues that have converged on both sides."""
    cut = max(right.doubtful, left.doubtful)
    for _ in range(_CUTS):
        cut = _widest_gap(right.heights, cut)
        # Rounding can move an eigenvalue across the cut while LAPACK sorts them.
        with suppress(linalg.LinAlgError):
            return right.subspace(cut), left.subspace(cut)
    return right.block[:, :0], left.block[:, :0]


def _widest_gap(heights: Floats, floor: float) -> float:
    """A height a little above `floor` that no eigenvalue is near, so that both sides cut alike."""
    floor = max(floor, 0.5 + _SMALLEST)
    marks = np.unique(np.append(heights[heights > floor], floor).round(9))[:6]
    if len(marks) == 1:
        return np.inf
    widest = int(np.argmax(np.diff(marks)))
    return float(marks[widest : widest + 2].mean())


def _radius(A: Sparse) -> float:
    """About the spectral radius of |A|, from the growth of its powers; 0 if they vanish."""
    x, growth, magnitudes = np.ones(A.shape[0]), [], abs(A)
    for _ in range(200):
        x = magnitudes @ x
        if not (size := x.max()):
            return 0.0
        x /= size
        growth.append(size)
    return float(np.exp(np.log(growth[100:]).mean()))
