"""The paper's model of what its two algorithms cost, with constants measured on this machine."""

import timeit
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._types import Floats

_ALLOCATION_SIZES = (10_000, 300_000, 10_000_000)


@dataclass(frozen=True)
class RuntimeModel:
    """The time of the algorithms as the paper prints them, with one SVD for each range test.

    Attributes:
        seconds_per_flop: The constant c.
        seconds_per_entry: The function m: pairs of a matrix's number of entries, rising, and the
            time to allocate one of them. It is interpolated on the logarithm of the size.

    """

    seconds_per_flop: float
    seconds_per_entry: tuple[tuple[int, float], ...]

    @classmethod
    def calibrate(cls, size: int = 500) -> Self:
        """Measure c on an SVD of this order, and m on arrays of up to 80 MB."""
        if size < 2:
            raise InputError(f"Calibration needs a matrix of order 2 or more, not {size}.")
        matrix = np.random.default_rng(0).standard_normal((size, size))
        svd = min(timeit.repeat(partial(np.linalg.svd, matrix), number=1, repeat=3))
        allocations = tuple(
            (entries, min(timeit.repeat(partial(np.ones, entries), number=1, repeat=3)) / entries)
            for entries in _ALLOCATION_SIZES
        )
        return cls(svd / float(_svd_flops(size, np.array(size))), allocations)

    def chains_seconds(
        self, n_nodes: int, kernel_dimensions: Sequence[int], budget: int | None = None
    ) -> float:
        """The time for ``budget`` chain vectors of one eigenvalue, or for all of them."""
        if budget is not None and budget < 0:
            raise InputError(f"A budget cannot be negative, as {budget} is.")
        return float(self._totals(n_nodes, kernel_dimensions)[:budget].max(initial=0))

    def affordable(self, n_nodes: int, kernel_dimensions: Sequence[int], seconds: float) -> int:
        """The number of chain vectors that fit into this time."""
        return int(np.sum(self._totals(n_nodes, kernel_dimensions) <= seconds))

    def missing_seconds(self, n_nodes: int, n_missing: int) -> float:
        """The time to complete a basis instead: one SVD and two allocations."""
        if not 0 <= n_missing <= n_nodes:
            raise InputError(f"A graph of {n_nodes} nodes cannot lack {n_missing} vectors.")
        known = np.array(n_nodes - n_missing, dtype=np.float64)
        flops = _svd_flops(n_nodes, known)
        return float(self.seconds_per_flop * flops + 2 * self._allocation(n_nodes * known))

    def _totals(self, n_nodes: int, kernel_dimensions: Sequence[int]) -> Floats:
        """The time up to each of the a − g vectors; one takes as many iterations as the index."""
        if not kernel_dimensions:
            return np.empty(0)
        if kernel_dimensions[-1] > n_nodes:
            raise InputError(
                f"{n_nodes} nodes hold no kernel of {kernel_dimensions[-1]} dimensions."
            )
        missing = kernel_dimensions[-1] - kernel_dimensions[0]
        known = np.arange(n_nodes - missing, n_nodes, dtype=np.float64)
        flops = _svd_flops(n_nodes, known) + 2 * n_nodes * known
        iteration = self.seconds_per_flop * flops + self._allocation(n_nodes * known)
        return np.cumsum(len(kernel_dimensions) * iteration)

    def _allocation(self, entries: Floats) -> Floats:
        sizes, seconds = np.array(self.seconds_per_entry).T
        return np.asarray(entries * np.interp(np.log1p(entries), np.log1p(sizes), seconds))


def _svd_flops(rows: int, columns: Floats) -> Floats:
    return 4.0 * rows * columns**2 + 22.0 * rows**3
