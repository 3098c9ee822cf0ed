"""Which edges are expected to be alike, so that one with few trips can borrow from the others.

An edge's log time departs from its start by ``own + traits @ shared``. Its traits are its class,
its neighbourhood, its length and whether it is two-way. All weights here are in units of one trip.
"""

from itertools import product
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from taxi_aim.arrays import Floats, Integers
from taxi_aim.learning.start import Start

SHARED_WEIGHT = 5.0
# An edge's own part is held loosely to zero, and firmly to that of the next edge of its street.
_OWN_WEIGHT = 0.2
_AHEAD_WEIGHT = 10.0
_NEIGHBOURHOODS_M = (400, 1500)


class Prior(NamedTuple):
    """A fit pays half of ``own @ stiffness @ own + SHARED_WEIGHT * shared @ shared``."""

    stiffness: sparse.csr_array
    traits: sparse.csr_array

    @classmethod
    def of(cls, start: Start) -> Self:
        """Return the prior of a network."""
        edges, same = len(start.time_s), sparse.eye_array(len(start.time_s), format="csr")
        with_next = np.flatnonzero(start.ahead >= 0)
        steps = same[with_next] - same[start.ahead[with_next]]
        measures = np.column_stack([start.two_way, np.log(start.length_m + 10)])
        traits = [
            _indicators(np.arange(edges), start.road_class, np.ones(edges)),
            *(_grid(start.middle_m / size_m) for size_m in _NEIGHBOURHOODS_M),
            sparse.csr_array(measures - measures.mean(axis=0)),
        ]
        stiffness = _OWN_WEIGHT * same + _AHEAD_WEIGHT * (steps.T @ steps)
        return cls(sparse.csr_array(stiffness), sparse.hstack(traits, format="csr"))


def _grid(points: Floats) -> sparse.csr_array:
    """Share each point among the four corners of its cell, so that the trait varies smoothly."""
    cell, within = np.divmod(points - points.min(axis=0), 1)
    offsets = np.array(list(product((0, 1), repeat=2)))[:, np.newaxis]
    corners = (cell + offsets) @ (cell[:, 1].max() + 2, 1)
    shares = np.abs(1 - offsets - within).prod(axis=2)
    return _indicators(np.tile(np.arange(len(points)), 4), corners.ravel(), shares.ravel())


def _indicators(rows: Integers, labels: np.ndarray, values: Floats) -> sparse.csr_array:
    return sparse.csr_array((values, (rows, np.unique(labels, return_inverse=True)[1])))
