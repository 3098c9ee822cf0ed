"""Grow Jordan chains from their eigenvectors, one vector at a time, for as long as is allowed."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._labels import NodeIds, node_ids_of
from taxi_aim.spectral._matrix import scaled
from taxi_aim.spectral._methods import eigenspaces_of
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._residuals import chain_warnings
from taxi_aim.spectral._size import MAX_NODES
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Graph, Sparse

_SMALLEST, _LARGEST = 1e-100, 1e100  # a singular value and an entry, so that no product overflows
_SPEED = 5e9  # operations a second, for the steps that cannot be interrupted
_LATE, _UNNOTICED = 1.1, 0.1  # a factor and seconds past the limit that are not worth a warning


@dataclass(frozen=True, eq=False)
class PartialChains:
    """Every eigenvector of a graph and some of its chain vectors. Made by ``compute_chains``.

    Attributes:
        n_computed: The number of generalized eigenvectors that were computed.
        n_missing: The number that a basis still lacks.
        seconds: The time that all the work took.
        warnings: Why the result may not be trusted, as sentences.

    """

    n_computed: int
    n_missing: int
    seconds: float
    warnings: tuple[str, ...]
    _matrix: Sparse = field(repr=False)
    _node_ids: NodeIds = field(repr=False)
    _spaces: list[tuple[Piece, list[Array]]] = field(repr=False)

    def chains(self) -> list[tuple[complex, Array]]:
        """Each chain as far as it is known, eigenvector first, with its eigenvalue."""
        found = [(space, chain) for space, chains in self._spaces for chain in chains]
        own = [(space.value, chain.copy()) for space, chain in found]
        return own + [(s.value.conjugate(), chain.conj()) for s, chain in found if s.paired]


def compute_chains(
    A: Graph | Decomposition,
    *,
    budget: int | None = None,
    seconds: float | None = None,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> PartialChains:
    """Extend the eigenvectors to Jordan chains by the pseudoinverse, within a budget.

    Args:
        A: The matrix or graph, or its ``aim`` decomposition, which spares the eigenproblem.
        budget: The most chain vectors to compute. Conjugate vectors come together, as two.
        seconds: The time for the whole call. The eigenvectors are found in any case, with a
            warning if they alone take longer.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.

    """
    allowed, limit = (math.inf if bound is None else bound for bound in (budget, seconds))
    if not (allowed >= 0 and limit >= 0):
        raise InputError("A budget of chain vectors or of seconds cannot be negative.")
    start = time.perf_counter()
    exact, found = eigenspaces_of(A, weight, max_nodes)
    matrix = exact.doubles
    growing = [_Growth(matrix, space) for space in (*found.null_space(), *found.nonzero)]
    computed, missing = 0, 0
    closing = sum(growth.closing_seconds for growth in growing)
    for growth in growing:
        cost, steps, ahead = 1 + growth.space.paired, growth.steps(), growth.opening_seconds
        for _ in range(growth.space.kernel_dimensions[-1] - growth.space.kernel_dimensions[0]):
            if computed + cost <= allowed and time.perf_counter() - start + ahead + closing < limit:
                next(steps)
                computed, ahead = computed + cost, 0
            else:
                missing += cost
    spaces: list[tuple[Piece, list[Array]]] = []
    doubts: tuple[str, ...] = ()
    for growth in growing:
        chains = growth.chains()
        doubts = doubts or chain_warnings(matrix, growth.space.value, chains)
        spaces.append((growth.space, [chain.normalised() for chain in chains]))
    elapsed = time.perf_counter() - start
    warnings = found.warnings + doubts
    if elapsed > _LATE * limit + _UNNOTICED:
        late = (
            f"The work took {elapsed:.1f} s, more than the {limit:g} s that were allowed, because "
            "the eigenvectors are found in any case. An 'aim' decomposition in place of the graph "
            "spares most of that time."
        )
        warnings += (late,)
    warn(warnings)
    return PartialChains(computed, missing, elapsed, warnings, matrix, node_ids_of(A), spaces)


class _Growth:
    """The chains of one eigenvalue, longest first, in the coordinates of its eigenspace.

    Attributes:
        opening_seconds: About the time of the first step, which needs an SVD.
        closing_seconds: About the time of ``chains`` once they are complete.

    """

    def __init__(self, A: Sparse, space: Piece) -> None:
        self.space, (count, *_), size = space, space.kernel_dimensions, space.vectors.shape[1]
        nilpotent = space.nilpotent(A)
        self.opening_seconds = 10 * size**3 / _SPEED
        self.closing_seconds = 2 * A.shape[0] * size**2 / _SPEED
        # With entries near 1, the powers of its pseudoinverse do not overflow.
        self._exponent = int(np.frexp(np.abs(nilpotent).max())[1])
        self._nilpotent = scaled(nilpotent, -self._exponent)
        # The basis of the null space begins with the eigenvectors, which spares a long SVD.
        ordered = count == size or (not space.value and self.opening_seconds > _UNNOTICED)
        kernel = np.eye(size, count) if ordered else np.linalg.svd(nilpotent)[2][-count:].conj().T
        self._chains: list[Array] = list(np.hsplit(kernel, count))

    def chains(self) -> list[Chain]:
        """The chains so far."""
        ends = np.cumsum([chain.shape[1] for chain in self._chains])[:-1]
        found = np.hsplit(self.space.vectors @ np.hstack(self._chains), ends)
        return [Chain.of(chain, -self._exponent * np.arange(chain.shape[1])) for chain in found]

    def steps(self) -> Iterator[None]:
        """Add one vector at each step, to all chains that go on before any gets a second."""
        counts = np.diff((0, *self.space.kernel_dimensions)).tolist()
        rank = len(self._nilpotent) - counts[0]
        left, values, right = np.linalg.svd(self._nilpotent)
        values = np.maximum(values[:rank], _SMALLEST)
        pseudoinverse = (right[:rank].conj().T / values) @ left[:, :rank].conj().T
        for length in range(1, len(counts)):
            self._turn_into_range(left[:, rank:].conj().T, counts[length - 1], length)
            for j in range(counts[length]):
                chain = np.column_stack([self._chains[j], pseudoinverse @ self._chains[j][:, -1]])
                self._chains[j] = chain / max(1, np.abs(chain).max() / _LARGEST)
                yield

    def _turn_into_range(self, cokernel: Array, alive: int, length: int) -> None:
        """Recombine the longest chains so that the first of them end in the range of A − λI.

        Testing each vector alone would miss the combinations that lie in the range.
        """
        padded = np.stack([np.pad(c, ((0, 0), (length - c.shape[1], 0))) for c in self._chains], -1)
        outside = cokernel @ padded[:, -1]
        # A finished chain, aligned at the top, can be subtracted without harm to the recurrence.
        mend = np.linalg.lstsq(outside[:, alive:], outside[:, :alive])[0]
        turn = np.linalg.svd(outside[:, :alive] - outside[:, alive:] @ mend)[2][::-1].conj().T
        turned = (padded[..., :alive] - padded[..., alive:] @ mend) @ turn
        self._chains[:alive] = list(np.moveaxis(turned, -1, 0))
