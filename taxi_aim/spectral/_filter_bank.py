"""A bank of filters, one for each random assignment of the missing vectors."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._chain_growth import PartialChains, compute_chains
from taxi_aim.spectral._completion import Completion, assignment, complement_of, complete
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._labels import NodeIds
from taxi_aim.spectral._signals import as_signals
from taxi_aim.spectral._size import MAX_NODES
from taxi_aim.spectral._types import Array, Floats, Graph, Indices, Sparse

_DEPENDENT = 1e-10  # an output this small a part of itself is a combination of the others


@dataclass(frozen=True, eq=False)
class FilterBank:
    """The filters h(Â) of several completions. Made by ``filter_bank``.

    Attributes:
        completions: One for each filter.
        seeds: The seed with which ``compute_missing`` gives each.
        taps: The coefficients of the polynomial h, from the constant up.

    """

    completions: tuple[Completion, ...] = field(repr=False)
    seeds: tuple[int, ...]
    taps: Array
    _matrix: Sparse = field(repr=False)
    _node_ids: NodeIds = field(repr=False)

    def __len__(self) -> int:
        return len(self.completions)

    def apply(self, s: ArrayLike) -> Array:
        """The output of every filter, stacked along a new first axis."""
        signals = as_signals(s, self._matrix.shape[0], self._node_ids)
        return np.stack([self._filtered(signals, completion) for completion in self.completions])

    def fit(self, signals: ArrayLike, targets: ArrayLike | None = None) -> "LearnedFilter":
        """The weighted sum of the filters that maps the signals best to the targets.

        The default targets are h(A) s, so that the sum imitates the graph itself on such signals.
        """
        s = as_signals(signals, self._matrix.shape[0], self._node_ids)
        wanted = (
            self._filtered(s, None)
            if targets is None
            else as_signals(targets, len(s), self._node_ids, what="target")
        )
        if wanted.shape != s.shape:
            raise InputError(f"The targets have shape {wanted.shape}, and the signals {s.shape}.")
        if not wanted.any():
            raise InputError("The targets are all zero, so no filter is more useful than another.")
        size = np.linalg.norm(wanted)
        outputs, goal = self.apply(s).reshape(len(self), -1).T / size, wanted.ravel() / size
        weights = np.linalg.lstsq(outputs, goal, rcond=_DEPENDENT)[0]
        error = float(np.linalg.norm(outputs @ weights - goal))
        return LearnedFilter(weights, *_rank(outputs, goal), error, self)

    def _filtered(self, s: Array, completion: Completion | None) -> Array:
        """h(Â) s by Horner's rule, or h(A) s without a completion."""
        result = self.taps[-1] * s
        for tap in self.taps[-2::-1]:
            moved = self._matrix @ result if completion is None else completion.shift(result)
            result = moved + tap * s
        return np.asarray(result)


@dataclass(frozen=True, eq=False)
class LearnedFilter:
    """A weighted sum of the filters of a bank. Made by ``FilterBank.fit``.

    Attributes:
        weights: The least-squares weight of each filter.
        ranking: The filters, each the most useful addition to those before it.
        usefulness: For each filter, the share of the targets' energy that it adds at its turn.
        error: The norm of what is left unexplained, relative to that of the targets.
        bank: The filters.

    """

    weights: Array
    ranking: Indices
    usefulness: Floats
    error: float
    bank: FilterBank = field(repr=False)

    def apply(self, s: ArrayLike) -> Array:
        """The weighted sum of the filters' outputs."""
        return np.tensordot(self.weights, self.bank.apply(s), axes=1)


def filter_bank(
    A: Graph | Decomposition | PartialChains,
    count: int = 8,
    *,
    seed: int = 0,
    taps: ArrayLike = (0, 1),
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> FilterBank:
    """The filter h(Â) for each of ``count`` different assignments, or for all if there are fewer.

    ``taps`` are the coefficients of h from the constant up; the default is the shift Â itself.
    The other arguments are those of ``compute_missing``.
    """
    polynomial = np.asarray(taps)
    if (
        count < 1
        or polynomial.ndim != 1
        or not len(polynomial)
        or not np.isfinite(polynomial).all()
    ):
        raise InputError("A filter bank needs at least one filter, and a list of finite taps.")
    if not isinstance(A, PartialChains):
        A = compute_chains(A, budget=0, weight=weight, max_nodes=max_nodes)
    matrix, spaces, ids = A._matrix, A._spaces, A._node_ids  # noqa: SLF001 - within the package
    possible = min(count, math.factorial(A.n_missing))
    seeds: dict[tuple[int, ...], int] = {}
    tried = itertools.count(seed)
    while len(seeds) < possible:
        candidate = next(tried)
        seeds.setdefault(tuple(assignment(A.n_missing, candidate).tolist()), candidate)
    complement = complement_of(matrix, spaces)
    completions = [complete(matrix, spaces, complement[:, list(o)], A.warnings, ids) for o in seeds]
    return FilterBank(tuple(completions), tuple(seeds.values()), polynomial, matrix, ids)


def _rank(outputs: Array, goal: Array) -> tuple[Indices, Floats]:
    """Forward selection, which credits nothing twice however alike the filters are."""
    floor = _DEPENDENT * np.linalg.norm(outputs, axis=0)
    usefulness = np.zeros(outputs.shape[1])
    ranking: list[int] = []
    for _ in range(len(usefulness)):
        lengths = np.linalg.norm(outputs, axis=0)
        directions = outputs / np.where(lengths > floor, lengths, np.inf)
        gains = np.abs(goal.conj() @ directions) ** 2
        gains[ranking] = -1
        best = int(np.argmax(gains))
        ranking.append(best)
        usefulness[best] = gains[best]
        outputs = outputs - np.outer(directions[:, best], directions[:, best].conj() @ outputs)
    return np.array(ranking), usefulness
