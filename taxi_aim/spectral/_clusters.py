"""Group the computed eigenvalues that rounding cannot tell apart, with their subspaces.

Rounding scatters a defective eigenvalue into a ring, far wider than any fixed tolerance. What marks
its members is that each lies within its own error bound of the next, so clusters grow by that rule
until none does.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._triangular import left_subspaces, right_subspaces
from taxi_aim.spectral._types import Array, Floats, Indices

_REACH = 1.5  # in one round a cluster joins only those this near, relative to its nearest

# The kinds of cluster. That of a real matrix is real, or a conjugate pair.
_COMPLEX, _REAL, _PAIR = -1, 0, 1


@dataclass(frozen=True)
class Cluster:
    """Eigenvalues that count as one.

    Attributes:
        value: Their mean, which is accurate even where they are not.
        span: The columns of the basis that span their invariant subspace.
        paired: Whether those real columns hold the conjugate cluster too.
        coordinates: The combinations of those columns that belong to ``value`` alone.
        condition: The Frobenius norm of the projector, over the root of its rank.

    """

    value: complex
    span: slice
    paired: bool
    coordinates: Array
    condition: float


def invariant_subspaces(B: Array, noise: float) -> tuple[Array, list[Cluster]]:
    """A basis that makes B block diagonal, and its blocks. B is overwritten.

    ``noise`` bounds the norm of the errors in B and in its Schur form.
    """
    T, Z = linalg.schur(B, overwrite_a=True, check_finite=False)[:2]
    while True:
        with np.errstate(all="ignore"):  # an unmerged defective eigenvalue may overflow
            found = _settle(T, Z, noise)
        if found is not None:
            X, clusters = found
            (triangular_product,) = linalg.get_blas_funcs(("trmm",), (X,))
            return triangular_product(1.0, X, Z, side=1, overwrite_b=True), clusters
        noise *= 10


def _settle(T: Array, Z: Array, noise: float) -> tuple[Array, list[Cluster]] | None:
    """Merge and reorder until the clusters stand apart; None if LAPACK refuses a swap."""
    values, labels, kinds = _diagonal(T)
    centres = _centres(values, labels, kinds)
    merged, kinds = _merge(centres, kinds, np.full(len(centres), noise), reach=None)
    while True:
        labels = merged[labels]
        order = _gather(T, Z, labels)
        if order is None:
            return None
        values, labels = values[order], labels[order]
        bounds = np.flatnonzero(np.diff(labels, prepend=-1, append=-1))
        kinds = kinds[labels[bounds[:-1]]]
        labels = np.repeat(np.arange(len(kinds)), np.diff(bounds))
        centres = _centres(values, labels, kinds)
        X, Y = right_subspaces(T, bounds), left_subspaces(T, bounds)
        clusters = [
            _cluster(T, X, Y, slice(*span), centre, paired=bool(kind == _PAIR))
            for span, centre, kind in zip(pairwise(bounds.tolist()), centres, kinds, strict=True)
        ]
        radii = noise * np.array([cluster.condition for cluster in clusters])
        merged, merged_kinds = _merge(centres, kinds, radii, reach=_REACH)
        if np.array_equal(merged_kinds[merged], kinds) and len(merged_kinds) == len(kinds):
            return X, clusters
        kinds = merged_kinds
        del X, Y


def _diagonal(T: Array) -> tuple[Array, Indices, Array]:
    """The eigenvalue at each position, its diagonal block, and the kind of each block.

    Both positions of a conjugate pair hold its upper member.
    """
    values = T.diagonal().astype(np.complex128)
    first = np.flatnonzero(T.diagonal(-1))
    height = np.sqrt(np.abs(T[first, first + 1])) * np.sqrt(np.abs(T[first + 1, first]))
    values[first] += 1j * height
    values[first + 1] = values[first]
    opens = np.ones(len(T), dtype=bool)
    opens[first + 1] = False
    labels = np.cumsum(opens) - 1
    single = _COMPLEX if np.iscomplexobj(T) else _REAL
    return values, labels, np.where(np.bincount(labels) == 2, _PAIR, single)


def _centres(values: Array, labels: Indices, kinds: Array) -> Array:
    sizes = np.bincount(labels)
    imaginary = np.where(kinds == _REAL, 0.0, np.bincount(labels, values.imag))
    return np.asarray((np.bincount(labels, values.real) + 1j * imaginary) / sizes)


def _merge(
    centres: Array, kinds: Array, radii: Floats, reach: float | None
) -> tuple[Indices, Array]:
    """Join each cluster with those inside its radius: new labels, and the kind of each."""
    count, pairs = len(centres), np.flatnonzero(kinds == _PAIR)
    points = np.concatenate([centres, centres[pairs].conj()])
    owner = np.concatenate([np.arange(count), pairs])
    plane = np.column_stack([points.real, points.imag])
    tree = KDTree(plane)
    if reach is not None:
        radii = np.minimum(radii, reach * np.asarray(tree.query(plane[:count], k=2)[0])[:, 1])
    near = tree.query_ball_point(plane[:count], radii)
    sources = np.repeat(np.arange(count), [len(found) for found in near])
    targets = np.concatenate(list(near)).astype(np.intp)
    links = sparse.coo_array((np.ones(len(sources)), (sources, owner[targets])), (count, count))
    total, merged = connected_components(links, directed=False)
    new_kinds = np.full(total, kinds.max(), dtype=np.int8)
    # A pair that meets a real cluster or the lower half-plane has become one real eigenvalue.
    new_kinds[merged[kinds == _REAL]] = _REAL
    new_kinds[merged[sources[targets >= count]]] = _REAL
    return merged.astype(np.intp), new_kinds


def _gather(T: Array, Z: Array, labels: Indices) -> Indices | None:
    """Reorder the Schur form in place until each cluster is contiguous; the new order."""
    reorder = routine("trsen", T)
    order = np.arange(len(T))
    runs = np.bincount(labels[np.flatnonzero(np.diff(labels, prepend=-1))])
    for label in dict.fromkeys(labels[runs[labels] > 1].tolist()):
        chosen = labels[order] == label
        chosen[: np.argmax(chosen)] = True
        *_, failed = reorder(chosen, T, Z, job="N", overwrite_t=True, overwrite_q=True)
        if failed:
            return None
        order = np.concatenate([order[chosen], order[~chosen]])
    return order


def _cluster(T: Array, X: Array, Y: Array, span: slice, value: complex, *, paired: bool) -> Cluster:
    size = span.stop - span.start
    right, left = X[: span.stop, span], Y[span, span.start :]
    coordinates: Array = np.eye(size)
    if paired and size == 2:
        # Most clusters are one block [[a, b], [c, a]], whose eigenvectors are (b, ±i √(−bc)).
        first, second = T[span.start, span.start + 1], 1j * value.imag
        coordinates, size = np.array([[first], [second]]) / np.hypot(first, value.imag), 1
        right, left = right @ coordinates, (0.5 / coordinates.T) @ left
    elif paired:
        size //= 2
        shifted = T[span, span].astype(np.complex128)
        _, vectors, upper = linalg.schur(shifted, output="complex", sort=lambda z: z.imag > 0)  # type: ignore[call-overload]
        coordinates = vectors[:, :size]
        both = np.hstack([coordinates, coordinates.conj()])
        if upper != size or np.linalg.matrix_rank(both) < 2 * size:
            return Cluster(complex(value), span, paired, coordinates, np.inf)
        right, left = right @ coordinates, np.linalg.inv(both)[:size] @ left
    squared = abs(np.sum((right.conj().T @ right) * (left @ left.conj().T).T)) / size
    condition = max(float(np.sqrt(squared)), 1.0) if np.isfinite(squared) else np.inf
    return Cluster(complex(value), span, paired, coordinates, condition)
