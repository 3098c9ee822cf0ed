"""Join the eigenspaces of the strong components into those of the whole graph.

An eigenvector of one component is zero on the components that it has a path to. On those that have
a path to it, it follows from a linear equation, which is solved for one component after another.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._matrix import scaled
from taxi_aim.spectral._strong_parts import Group, StrongPart
from taxi_aim.spectral._types import EPS, Array, Indices, Sparse

_RESCALE_ABOVE = 1e50


@dataclass(frozen=True)
class Joined(Group):
    """The groups of all components that have one value, with vectors on the whole graph.

    Attributes:
        on_diagonal: Whether all are single nodes, so that the value is an entry of the matrix.

    """

    on_diagonal: bool


def join(A: Sparse, parts: list[StrongPart]) -> list[Joined]:
    """Each nonzero eigenvalue of A, as far as rounding can tell them apart."""
    groups = [group for part in parts for group in part.groups]
    if not groups:
        return []
    if len(parts) == 1:
        top = parts[0].exponents - parts[0].exponents.max()
        return [
            Joined(
                g.value,
                g.error,
                g.paired,
                _orthonormal(scaled(g.vectors, top[:, None])) if top.any() else g.vectors,
                len(top) == 1,
            )
            for g in groups
        ]
    labels = _labels(groups)
    columns = _Columns(A, groups, labels)
    with np.errstate(all="ignore"):  # what overflows is caught by its residual
        for part in parts:
            columns.extend(part)
    single = np.array([len(part.nodes) == 1 for part in parts for _ in part.groups])
    found = []
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        own = [groups[k] for k in members]
        best = min(own, key=lambda group: group.error)
        vectors = columns.vectors[:, columns.labels == label]
        real = not (best.paired or np.iscomplexobj(A.data))
        error = max(group.error for group in own)
        vectors = _orthonormal(vectors.real if real else vectors)
        found.append(Joined(best.value, error, best.paired, vectors, bool(single[members].all())))
    return found


def _labels(groups: list[Group]) -> Indices:
    """One label for the groups that lie within each other's errors."""
    values = np.array([group.value for group in groups])
    paired = np.array([group.paired for group in groups])
    plane = np.column_stack([values.real, values.imag])
    errors = np.minimum([group.error for group in groups], 1e-6 * np.abs(values))
    near = KDTree(plane).query_ball_point(plane, errors, p=np.inf)
    sources = np.repeat(np.arange(len(groups)), [len(found) for found in near])
    targets = np.concatenate(list(near)).astype(np.intp)
    alike = paired[sources] == paired[targets]
    links = sparse.coo_array(
        (np.ones(alike.sum()), (sources[alike], targets[alike])), (len(groups),) * 2
    )
    return connected_components(links, directed=False)[1].astype(np.intp)


def _orthonormal(columns: Array) -> Array:
    """The same span. With the largest rows first, small rows keep their digits."""
    columns = np.nan_to_num(columns)
    columns = columns / np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
    if columns.shape[1] == 1 and columns.any():
        return np.asarray(columns / np.linalg.norm(columns))
    order = np.argsort(-np.abs(columns).max(axis=1), kind="stable")
    Q = linalg.qr(columns[order], mode="economic", pivoting=True, check_finite=False)[0]
    return np.asarray(Q[np.argsort(order)])


class _Columns:
    """A V with A V = V Λ on the parts so far, where Λ links only columns of the same label."""

    def __init__(self, A: Sparse, groups: list[Group], labels: Indices) -> None:
        sizes = [group.vectors.shape[1] for group in groups]
        self._A, self._filled = A, 0
        self._values = np.repeat([group.value for group in groups], sizes)
        self.labels = np.repeat(labels, sizes)
        self.vectors = np.zeros((A.shape[0], len(self.labels)), dtype=np.complex128)
        # Λ less its diagonal of values is kept only for the labels that have several columns.
        self._linked = np.flatnonzero(np.bincount(self.labels)[self.labels] > 1)
        self._links = np.zeros((len(self._linked),) * 2, dtype=np.complex128)

    def extend(self, part: StrongPart) -> None:
        """Fill in the rows of the next part, and add its own columns."""
        start, exponents = self._filled, part.exponents[:, None]
        for group in part.groups:
            X, span = group.vectors, slice(self._filled, self._filled + group.vectors.shape[1])
            self.vectors[part.nodes, span] = scaled(X, exponents - exponents.max())
            if X.shape[1] > 1:
                at = slice(*np.searchsorted(self._linked, [span.start, span.stop]))
                self._links[at, at] = X.conj().T @ (part.balanced @ X - group.value * X)
            self._filled = span.stop
        if not start:
            return
        inflow = self._inflow(part.nodes, start)
        if inflow.any():
            Y = self._solve(part, scaled(inflow, exponents.max() - exponents), start)
            self.vectors[part.nodes, :start] = Y = scaled(Y, exponents - exponents.max())
            self._rescale(np.abs(Y).max(axis=0))

    def _inflow(self, nodes: Indices, count: int) -> Array:
        """These rows of A V, in its first columns."""
        A = self._A
        if len(nodes) == 1:  # most parts are, and SciPy takes long to cut out a row
            at = slice(A.indptr[nodes[0]], A.indptr[nodes[0] + 1])
            return np.asarray(A.data[None, at] @ self.vectors[A.indices[at], :count])
        rows = A[nodes]
        reached = np.unique(rows.indices)
        return np.asarray(rows[:, reached] @ self.vectors[reached, :count])

    def _solve(self, part: StrongPart, inflow: Array, start: int) -> Array:
        """The Y with B Y + inflow = Y Λ + X C, where X are the part's columns; C goes into Λ.

        In the part's own basis B and Λ are diagonal but for nilpotent terms. So corrections that
        leave those terms out end after as many steps as the chains are long.
        """
        W, values = _own_basis(part)
        factors, solve = routine("getrf", W)(W)[:2], routine("getrs", W)
        own = self._filled - start
        same = np.zeros((len(W), start), dtype=bool)
        same[:own] = self.labels[start : self._filled, None] == self.labels[:start]
        gaps = np.where(same, 1, self._values[:start] - values[:, None])
        old, new = np.searchsorted(self._linked, [start, self._filled])
        linked, links = self._linked[:old], self._links[:old, :old]
        largest = max((group.vectors.shape[1] for group in part.groups), default=0)
        steps = part.zero_index + largest + 2 * np.bincount(self.labels[:start]).max()
        Y, coupling = np.zeros_like(inflow), np.zeros((own, start), dtype=np.complex128)
        residual = inflow
        for _ in range(steps):
            step = solve(*factors, residual)[0] / gaps
            coupling += np.where(same, step, 0)[:own]
            Y += (change := W @ np.where(same, 0, step))
            if not (np.abs(change).max(axis=0) > len(W) * EPS * np.abs(Y).max(axis=0)).any():
                break
            residual = part.balanced @ Y + inflow - Y * self._values[:start]
            residual[:, linked] -= Y[:, linked] @ links
            if coupling.any():
                residual -= W[:, :own] @ coupling
        self._links[old:new, :old] = coupling[np.ix_(self._linked[old:new] - start, linked)]
        return np.asarray(Y)

    def _rescale(self, largest: Array) -> None:
        """Shrink the columns that a long path has made grow, before they overflow."""
        if (largest > _RESCALE_ABOVE).any():
            factors = np.ones(len(self.labels))
            factors[: len(largest)] = np.where(largest > _RESCALE_ABOVE, 1 / largest, 1)
            self.vectors *= factors
            self._links *= factors[self._linked] / factors[self._linked, None]


def _own_basis(part: StrongPart) -> tuple[Array, Array]:
    """The vectors of the part's groups, their conjugates and zero, with the value of each."""
    blocks = [(group.vectors, group.value) for group in part.groups]
    blocks += [(g.vectors.conj(), g.value.conjugate()) for g in part.groups if g.paired]
    blocks.append((part.zero, 0))
    values = np.repeat([value for _, value in blocks], [X.shape[1] for X, _ in blocks])
    return np.hstack([X for X, _ in blocks], dtype=np.complex128), values
