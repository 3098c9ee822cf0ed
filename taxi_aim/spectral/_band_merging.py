"""Merge groups of basis vectors until the projector of every group is well conditioned."""

import numpy as np
from scipy import sparse

from taxi_aim.spectral._types import EPS, Array, Floats, Indices

_ROWS_AT_ONCE = 512


def merge_groups(V: Array, W: Array, groups: Indices, limit: float) -> tuple[Indices, Floats]:
    """The final group of each row, and each row's ‖P‖_F / √dimension for that group.

    The rows of V are vectors, those of W their duals, and ``groups`` numbers them from 0.
    """
    groups = groups.copy()
    sizes = np.bincount(groups).astype(np.float64)
    H = _inner_products(V, W, groups)
    norms = H.diagonal().copy()  # squared; 0 for a group that has been merged away
    rounding = np.sqrt(EPS * norms)  # the root of the error that cancellation leaves in a norm
    while True:
        a = int(np.argmax(norms / sizes))
        if norms[a] > limit**2 * sizes[a] and np.count_nonzero(norms) > 1:
            with np.errstate(divide="ignore", invalid="ignore"):
                cosines = np.where(norms > 0, H[a] / np.sqrt(norms), np.inf)
            cosines[a] = np.inf
            b = int(np.argmin(cosines))
            H[a] += H[b]
            H[:, a] += H[:, b]
            groups[groups == b] = a
            sizes[a] += sizes[b]
            rounding[a], rounding[b], norms[b] = np.hypot(rounding[a], rounding[b]), 0, 0
        else:
            a = int(np.argmax(rounding**2 / sizes))
            if rounding[a] ** 2 < 0.01 * sizes[a]:
                return groups, np.sqrt(norms / sizes)[groups]
            H[a] = H[:, a] = _from_projector(V, W, groups, a, len(H))
            rounding[a] = 0
        norms[a] = max(H[a, a], sizes[a])


def _inner_products(V: Array, W: Array, groups: Indices) -> Floats:
    """The Frobenius inner products of the groups' projectors: sums over (VᴴV) ∘ conj(WWᴴ)."""
    n = len(groups)
    member = sparse.csr_array((np.ones(n), (np.arange(n), groups)))
    H = np.zeros((member.shape[1], member.shape[1]))
    for start in range(0, n, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        terms = ((V[rows].conj() @ V[start:].T) * (W[rows].conj() @ W[start:].T)).real
        terms[:, :_ROWS_AT_ONCE] /= 2  # the diagonal block is added again by the transpose
        touched = np.unique(groups[rows])
        H[touched] += member[rows][:, touched].T @ (terms @ member[start:])
    return H + H.T


def _from_projector(V: Array, W: Array, groups: Indices, a: int, count: int) -> Floats:
    """One row of the inner products from the projector itself, which cancels far less."""
    P = V[groups == a].T @ W[groups == a]
    row = np.bincount(groups, np.einsum("ij,ij->i", V @ P.conj(), W).real, minlength=count)
    row[a] = np.linalg.norm(P) ** 2
    return row.astype(np.float64)
