"""Every generalized eigenspace of a matrix."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from taxi_aim.spectral._clusters import Cluster, invariant_subspaces
from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._matrix import is_integer
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._staircase import staircase
from taxi_aim.spectral._structure import exact_structure, uncertain_rank
from taxi_aim.spectral._types import EPS, Array, Floats, Indices, Sparse

_NOISE = 20 * EPS  # the backward error of a Schur form, relative to the Frobenius norm
_RANK_MARGIN = 50  # singular values this many errors large still count as zero
_LARGEST_AMPLIFICATION = 1e4  # of those errors, by the condition of a cluster
_CLEAR_OF_ZERO = 1000  # errors; a nonzero eigenvalue any nearer to zero leaves the rank in doubt
_NAMED_DOUBTS = 3


@dataclass(frozen=True)
class Eigenspaces:
    """The generalized eigenspaces, each with an orthonormal basis.

    Attributes:
        nonzero: Those of the nonzero eigenvalues, one for each conjugate pair of a real matrix.
        zero: The orthogonal complement of their sum, if A is singular.
        numerical_zero: The generalized null space itself, where it was found numerically.
        warnings: What could not be settled.

    """

    nonzero: list[Piece]
    zero: Piece | None
    numerical_zero: Piece | None
    warnings: tuple[str, ...]


def eigenspaces(A: Sparse) -> Eigenspaces:
    """Split the space by eigenvalue; the zero eigenvalue of an integer matrix goes exactly."""
    return _of_integers(A) if is_integer(A) else _of_weights(A)


def orthogonal_complement(pieces: list[Piece], A: Sparse) -> Array:
    """Orthonormal columns that complete the pieces, without forming a full orthogonal factor."""
    n = A.shape[0]
    if not any(piece.vectors.size for piece in pieces):
        return np.eye(n, dtype=A.dtype)
    known = np.vstack([piece.stored_rows() for piece in pieces]).T
    if known.shape[1] == n:
        return np.empty((n, 0), dtype=A.dtype)
    (factors, scalars), _ = linalg.qr(known, mode="raw", overwrite_a=True, check_finite=False)
    last = np.eye(n, n - known.shape[1], -known.shape[1], dtype=factors.dtype, order="F")
    apply = routine("ormqr", factors)
    return np.asarray(apply("L", "N", factors, scalars, last, 64 * (n + 65), overwrite_c=True)[0])


def _of_integers(A: Sparse) -> Eigenspaces:
    n = A.shape[0]
    left = exact_structure(A.T.tocsr(), 0, max_nodes=n)
    Q = left.basis()
    zero = Piece(0, Q, tuple(left.kernel_dimensions), exact=True) if left.index else None
    if Q.shape[1] == n:
        return Eigenspaces([], zero, None, ())
    # The other eigenspaces fill the complement of Q, where some coordinates fix the rest.
    free, bound, C = _coordinates(Q)
    B = (A[free][:, free].toarray() - A[free][:, bound] @ C).copy(order="F")
    image = A.T @ Q
    leak = float(np.linalg.norm(image - Q @ (Q.T @ image), axis=0).max(initial=0))
    noise = _NOISE * float(np.linalg.norm(B)) + leak
    X, clusters = invariant_subspaces(B, noise)
    V = np.empty((n, len(free)), order="F")
    V[free], V[bound] = X, -(C @ X)
    del B, X
    found = [_settle(A, V, cluster, noise, integer=True) for cluster in clusters]
    return Eigenspaces(found, zero, None, _summary(found))


def _coordinates(Q: Floats) -> tuple[Indices, Indices, Floats]:
    """``free, bound, C`` such that Qᵀx = 0 exactly when ``x[bound] == -C @ x[free]``."""
    n, z = Q.shape
    if z == 0:
        return np.arange(n), np.arange(0), np.empty((0, n))
    places, lower, _ = linalg.lu(Q, p_indices=True, check_finite=False)
    order = np.argsort(places)
    C = linalg.solve_triangular(lower[:z], lower[z:].T, trans="T", lower=True)
    return order[z:], order[:z], np.ascontiguousarray(C)


def _of_weights(A: Sparse) -> Eigenspaces:
    noise = _NOISE * float(np.linalg.norm(A.data))
    V, clusters = invariant_subspaces(A.toarray(order="F"), noise)
    nearest = min(clusters, key=lambda cluster: abs(cluster.value))
    at_zero = not nearest.paired and _is_singular(A, V[:, nearest.span], noise)
    others = [cluster for cluster in clusters if not (at_zero and cluster is nearest)]
    nonzero = [_settle(A, V, cluster, noise, integer=False) for cluster in others]
    # About the smallest change of A that would make one more eigenvalue zero.
    kept = min((abs(cluster.value) / cluster.condition for cluster in others), default=np.inf)
    doubt = uncertain_rank(0, noise, kept) if kept < _CLEAR_OF_ZERO * noise else None
    if not at_zero:
        return Eigenspaces(nonzero, None, None, _summary(nonzero, first=doubt))
    null = _settle(A, V, replace(nearest, value=0j), noise, integer=False)
    null = replace(null, doubt=null.doubt or doubt)
    del V
    zero = replace(null, vectors=orthogonal_complement(nonzero, A))
    return Eigenspaces(nonzero, zero, null, _summary(nonzero, first=null.doubt))


def _is_singular(A: Sparse, columns: Array, noise: float) -> bool:
    return bool(linalg.svdvals(A @ np.linalg.qr(columns)[0])[-1] <= _RANK_MARGIN * noise)


def _settle(A: Sparse, V: Array, cluster: Cluster, noise: float, *, integer: bool) -> Piece:
    """A cluster with an orthonormal basis and its Jordan structure."""
    columns = V[:, cluster.span]
    Q = np.linalg.qr(columns @ cluster.coordinates if cluster.paired else columns)[0]
    value, size = cluster.value, Q.shape[1]
    error = _RANK_MARGIN * noise * cluster.condition
    whole, doubt = round(value.real), None
    if integer and whole and not cluster.paired and abs(value - whole) <= min(error, 1e-3):
        dimensions = exact_structure(A, whole).kernel_dimensions
        if dimensions[-1:] == [size]:
            return Piece(whole, Q, tuple(dimensions), exact=True)
        if dimensions:
            doubt = (
                f"The eigenvalue {whole} has multiplicity {dimensions[-1]}, but rounding leaves a "
                f"component of dimension {size} there, as its neighbours are too close."
            )
    piece = Piece(value, Q, (size,), exact=False, paired=cluster.paired, doubt=doubt)
    if size == 1:
        return piece
    tolerance = min(error, _RANK_MARGIN * noise * _LARGEST_AMPLIFICATION)
    steps = staircase(piece.nilpotent(A), tolerance=tolerance, nilpotent=True)
    if doubt is None and not steps.is_clear(tolerance):
        doubt = uncertain_rank(value, steps.dropped, steps.kept)
    return replace(piece, kernel_dimensions=steps.dimensions, doubt=doubt)


def _summary(found: list[Piece], first: str | None = None) -> tuple[str, ...]:
    doubts = [doubt for doubt in (first, *(piece.doubt for piece in found)) if doubt]
    if (more := len(doubts) - _NAMED_DOUBTS) > 0:
        doubts[_NAMED_DOUBTS:] = [f"The rank is uncertain at {more:,} more eigenvalues."]
    return tuple(doubts)
