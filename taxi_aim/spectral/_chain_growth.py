"""Grow Jordan chains from their eigenvectors, one vector at a time, for as long as is allowed."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._methods import eigenspaces_of, true_eigenspaces
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._size import MAX_NODES
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Graph, Sparse


@dataclass(frozen=True, eq=False)
class PartialChains:
    """Every eigenvector of a graph and some of its chain vectors. Made by ``compute_chains``.

    Attributes:
        n_computed: The number of generalized eigenvectors that were computed.
        n_missing: The number that a basis still lacks.
        seconds: The time that the chain vectors took.
        warnings: Why the result may not be trusted, as sentences.

    """

    n_computed: int
    n_missing: int
    seconds: float
    warnings: tuple[str, ...]
    _matrix: Sparse = field(repr=False)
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
        seconds: No vector is begun after this time, counted from the end of the eigenproblem.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.

    """
    allowed, limit = (math.inf if bound is None else bound for bound in (budget, seconds))
    if not (allowed >= 0 and limit >= 0):
        raise InputError("A budget of chain vectors or of seconds cannot be negative.")
    matrix, found = eigenspaces_of(A, weight, max_nodes)
    growing = [_Growth(matrix, space) for space in true_eigenspaces(matrix, found)]
    computed, missing, start = 0, 0, time.perf_counter()
    for growth in growing:
        cost, steps = 1 + growth.space.paired, growth.steps()
        for _ in range(growth.space.kernel_dimensions[-1] - growth.space.kernel_dimensions[0]):
            if computed + cost <= allowed and time.perf_counter() - start < limit:
                next(steps)
                computed += cost
            else:
                missing += cost
    elapsed = time.perf_counter() - start
    warn(found.warnings)
    spaces = [(growth.space, growth.chains()) for growth in growing]
    return PartialChains(computed, missing, elapsed, found.warnings, matrix, spaces)


class _Growth:
    """The chains of one eigenvalue, longest first, in the coordinates of its eigenspace."""

    def __init__(self, A: Sparse, space: Piece) -> None:
        self.space = space
        rank = space.kernel_dimensions[-1] - space.kernel_dimensions[0]
        left, values, right = np.linalg.svd(space.nilpotent(A))
        self._cokernel = left[:, rank:].conj().T
        self._pseudoinverse = (right[:rank].conj().T / values[:rank]) @ left[:, :rank].conj().T
        self._chains: list[Array] = [vector[:, None] for vector in right[rank:].conj()]

    def chains(self) -> list[Array]:
        """The chains so far, each scaled to a longest vector of norm 1."""
        scaled = [chain / np.linalg.norm(chain, axis=0).max() for chain in self._chains]
        ends = np.cumsum([chain.shape[1] for chain in scaled])[:-1]
        return list(np.hsplit(self.space.vectors @ np.hstack(scaled), ends))

    def steps(self) -> Iterator[None]:
        """Add one vector at each step, to all chains that go on before any gets a second."""
        counts = np.diff((0, *self.space.kernel_dimensions)).tolist()
        for length in range(1, len(counts)):
            self._turn_into_range(counts[length - 1], length)
            for j in range(counts[length]):
                chain = self._chains[j]
                self._chains[j] = np.column_stack([chain, self._pseudoinverse @ chain[:, -1]])
                yield

    def _turn_into_range(self, alive: int, length: int) -> None:
        """Recombine the longest chains so that the first of them end in the range of A − λI.

        Testing each vector alone would miss the combinations that lie in the range.
        """
        padded = np.stack([np.pad(c, ((0, 0), (length - c.shape[1], 0))) for c in self._chains], -1)
        outside = self._cokernel @ padded[:, -1]
        # A finished chain, aligned at the top, can be subtracted without harm to the recurrence.
        mend = np.linalg.lstsq(outside[:, alive:], outside[:, :alive])[0]
        turn = np.linalg.svd(outside[:, :alive] - outside[:, alive:] @ mend)[2][::-1].conj().T
        turned = (padded[..., :alive] - padded[..., alive:] @ mend) @ turn
        self._chains[:alive] = list(np.moveaxis(turned, -1, 0))
