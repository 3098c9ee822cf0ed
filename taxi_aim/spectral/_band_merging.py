"""Merge groups of basis vectors until the projector of every group is well conditioned."""

import numpy as np
from scipy import sparse

from taxi_aim.spectral._types import EPS, Array, Floats, Indices

MAX_CONDITION = 3.0
_ROWS_AT_ONCE = 512


def merge_groups(
    V: Array, W: Array, groups: Indices, limit: float, *, with_rest: bool = False
) -> tuple[Indices, Floats]:
    """The final group of each row, and each row's ‖P‖_F / √dimension for that group.

    The rows of V are vectors, those of W their duals, and ``groups`` numbers them from 0.
    ``with_rest`` adds a group for all that the rows leave of the space. Rows that end up in it
    get the group -1.
    """
    groups, limit = groups.copy(), limit * (1 + 1e-9)
    sizes = np.bincount(groups).astype(np.float64)
    H = _inner_products(V, W, groups)
    rest = len(H) if with_rest and len(V) < V.shape[1] else -1
    if rest >= 0:
        # Its projector is the identity less all the others.
        sizes = np.append(sizes, V.shape[1] - len(V))
        H = np.pad(H, (0, 1))
        H[rest, :rest] = H[:rest, rest] = sizes[:rest] - H[:rest].sum(axis=1)
        H[rest, rest] = sizes[rest] - H[rest].sum()
    norms = H.diagonal().copy()  # squared; 0 for a group that has been merged away
    rounding = np.sqrt(EPS * norms)  # the root of the error that cancellation leaves in a norm
    while True:
        a = int(np.argmax(norms / sizes))
        if norms[a] > limit**2 * sizes[a] and np.count_nonzero(norms) > 1:
            with np.errstate(divide="ignore", invalid="ignore"):
                cosines = np.where(norms > 0, H[a] / np.sqrt(norms), np.inf)
            cosines[a] = np.inf
            b = int(np.argmin(cosines))
            a, b = (b, a) if b == rest else (a, b)
            H[a] += H[b]
            H[:, a] += H[:, b]
            groups[groups == b] = a
            sizes[a] += sizes[b]
            rounding[a], rounding[b], norms[b] = np.hypot(rounding[a], rounding[b]), 0, 0
        else:
            a = int(np.argmax(rounding**2 / sizes))
            if rounding[a] ** 2 < 0.01 * sizes[a]:
                return np.where(groups == rest, -1, groups), np.sqrt(norms / sizes)[groups]
            H[a] = H[:, a] = _from_projector(V, W, groups, a, len(H), rest)
            rounding[a] = 0
        norms[a] = max(H[a, a], sizes[a])


def renumbered(groups: Indices) -> Indices:
    """Number the groups from 0, in the order in which they first appear."""
    _, first, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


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


def _from_projector(V: Array, W: Array, groups: Indices, a: int, count: int, rest: int) -> Floats:
    """One row of the inner products from the projector itself, which cancels far less."""
    own = groups != a if a == rest else groups == a
    P = V[own].T @ W[own]
    if a == rest:
        P = np.eye(len(P)) - P
    row = np.bincount(groups, np.einsum("ij,ij->i", V @ P.conj(), W).real, minlength=count)
    row[a] = np.linalg.norm(P) ** 2
    if 0 <= rest != a:
        row[rest] = np.trace(P).real - row[:rest].sum()
    return row.astype(np.float64)
