"""The strong components of a graph, each with the eigenvalues that it has on its own."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from taxi_aim.spectral._balance import balancing
from taxi_aim.spectral._clusters import invariant_subspaces
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._matrix import normalised, similar, strong_components
from taxi_aim.spectral._probing import LAST_BITS
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._types import EPS, Array, Floats, Indices, Sparse

_NOISE = 20 * EPS  # the backward error of a Schur form, relative to the Frobenius norm
_LARGE, _MOST = 2000, 0.8  # nodes, and a share of them


@dataclass(frozen=True)
class Group:
    """Nonzero eigenvalues of one strong component that rounding cannot tell apart.

    Attributes:
        value: Their mean; of a conjugate pair of groups, that above the real axis.
        error: A bound on the error of the mean.
        paired: Whether the matrix is real and the value is not.
        vectors: Orthonormal columns for their invariant subspace of the balanced component.

    """

    value: complex
    error: float
    paired: bool
    vectors: Array


@dataclass(frozen=True)
class StrongPart:
    """One strong component, with the matrix A on it.

    Attributes:
        nodes: Its nodes.
        exponents: The powers of two on the diagonal of D.
        balanced: D⁻¹ A D.
        groups: Its nonzero eigenvalues.
        zero: Orthonormal columns that complete their vectors.
        zero_index: The length of the longest chain of zero.

    """

    nodes: Indices
    exponents: Indices
    balanced: Array | Sparse
    groups: list[Group]
    zero: Array
    zero_index: int


def strong_parts(matrix: ExactMatrix, left: Kernels) -> list[StrongPart]:
    """The parts in the order of ``strong_components``. ``left`` are the kernels of Aᵀ at zero."""
    diagonal, parts = matrix.doubles.diagonal(), []
    components, n = strong_components(matrix.doubles), len(matrix)
    # To split off the fringe of a large 0/1 graph would gain nothing, and cost a second kernel.
    plain = n >= _LARGE and len(matrix.distinct) == 1
    for nodes in [np.arange(n)] if plain and max(map(len, components)) > _MOST * n else components:
        if len(nodes) == 1:
            parts.append(_single(nodes, diagonal[nodes[0]], LAST_BITS * matrix.rounded))
        elif len(nodes) == len(matrix):
            parts.append(_part(nodes, matrix.doubles, left))
        else:
            own = matrix.part(nodes)
            singular = (
                kernels_at(own.transposed(), left.eigenvalue, len(nodes))
                if left.dimensions
                else None
            )
            parts.append(_part(nodes, own.doubles, singular))
    return parts


def _single(nodes: Indices, entry: complex, noise: float) -> StrongPart:
    """A node outside every cycle but its own loop, whose weight is its eigenvalue."""
    one = np.ones((1, 1))
    groups = [Group(complex(entry), noise * abs(entry), paired=False, vectors=one)] if entry else []
    return StrongPart(nodes, np.zeros(1, np.intp), entry * one, groups, one[:, len(groups) :], 1)


def _part(nodes: Indices, A: Sparse, left: Kernels | None) -> StrongPart:
    n, exponents = len(nodes), balancing(A)
    balanced, index = similar(A, exponents), len(left.dimensions) if left else 0
    Q = left.balanced_basis(-exponents).conj() if left and index else np.empty((n, 0))
    if Q.shape[1] == n:
        return StrongPart(nodes, exponents, balanced, [], Q, index)
    announce(f"Finding the eigenvalues of a strong component of {n:,} nodes.", 25 * n**3)
    M, exponent = normalised(balanced)
    # The other eigenspaces fill the complement of Q, where some coordinates fix the rest.
    free, bound, C = _coordinates(Q)
    B = (M[free][:, free].toarray() - M[free][:, bound] @ C).copy(order="F")
    image = M.conj().T @ Q
    leak = float(np.linalg.norm(image - Q @ (Q.conj().T @ image), axis=0).max(initial=0))
    noise = _NOISE * max(float(np.linalg.norm(B)), float(np.linalg.norm(M.data))) + leak
    X, clusters = invariant_subspaces(B, noise)
    V = np.empty((n, len(free)), dtype=X.dtype, order="F")
    V[free], V[bound] = X, -(C @ X)
    del B, X
    groups, unit = [], 2.0**exponent
    for cluster in clusters:
        columns = V[:, cluster.span] @ cluster.coordinates if cluster.paired else V[:, cluster.span]
        error = noise * cluster.condition * unit
        groups.append(Group(cluster.value * unit, error, cluster.paired, np.linalg.qr(columns)[0]))
    return StrongPart(nodes, exponents, balanced, groups, Q, index)


def _coordinates(Q: Array) -> tuple[Indices, Indices, Floats]:
    """``free, bound, C`` such that Qᴴx = 0 exactly when ``x[bound] == -C @ x[free]``."""
    n, z = Q.shape
    if z == 0:
        return np.arange(n), np.arange(0), np.empty((0, n))
    places, lower, _ = linalg.lu(Q.conj(), p_indices=True, check_finite=False)
    order = np.argsort(places)
    C = linalg.solve_triangular(lower[:z], lower[z:].T, trans="T", lower=True)
    return order[z:], order[:z], np.ascontiguousarray(C)
