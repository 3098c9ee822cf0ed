"""The nearest node to a point, by a grid that lists the few candidates of each cell.

The answer is that of a search over all nodes, at a small part of the cost of a k-d tree query.
"""

from itertools import chain
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numba import njit

from taxi_aim.arrays import METRES_PER_DEGREE, Flags, Floats, Integers

_SMALLEST_CELL_M = 25.0
_MOST_CELLS = 1_500_000


class SnapGrid(NamedTuple):
    """Cell ``c`` can be nearest only to ``candidates[starts[c]:starts[c + 1]]``."""

    frame: Floats  # south, west, cells a degree north and east, rows, columns, radius in degrees
    starts: Integers
    candidates: Integers
    places: Floats  # for each node: latitude, longitude, cosine of the latitude

    def save(self, file: Path) -> None:
        """Write the arrays to an ``.npz`` file."""
        np.savez(file, **self._asdict())

    @classmethod
    def load(cls, file: Path) -> Self:
        """Read what `save` wrote."""
        with np.load(file) as arrays:
            return cls(**arrays)


def build_grid(lat: Floats, lon: Floats, snappable: Flags, radius_m: float) -> SnapGrid:
    """The grid for the snappable nodes, out to `radius_m` around them."""
    from scipy.spatial import KDTree

    cosine = np.cos(np.radians(lat))
    usable = np.flatnonzero(snappable)
    scale = np.array([1, cosine.mean()]) * METRES_PER_DEGREE
    points = np.column_stack([lat, lon]) * scale
    # The map projection is exact at one latitude only. Every bound is widened by its largest error.
    slack = 1.001 * cosine.max() / cosine.min()
    corner = points.min(axis=0) - radius_m * slack
    size = points.max(axis=0) + radius_m * slack - corner
    cell_m = max(_SMALLEST_CELL_M, np.sqrt(size.prod() / _MOST_CELLS))
    shape = np.ceil(size / cell_m).astype(np.int64)
    centres = corner + (np.indices(tuple(shape)).reshape(2, -1).T + 0.5) * cell_m

    tree = KDTree(points[usable])
    half_diagonal = cell_m / np.sqrt(2)
    nearest = np.asarray(
        tree.query(centres, distance_upper_bound=radius_m * slack + half_diagonal)[0]
    )
    near = np.isfinite(nearest)
    reach = (nearest[near] + half_diagonal) * slack + half_diagonal
    found = tree.query_ball_point(centres[near], reach, return_sorted=True)
    starts = np.zeros(len(centres) + 1, np.int32)
    starts[1:][near] = [len(each) for each in found]
    return SnapGrid(
        frame=np.array([*corner / scale, *scale / cell_m, *shape, radius_m / METRES_PER_DEGREE]),
        starts=starts.cumsum(dtype=np.int32),
        candidates=usable[np.fromiter(chain.from_iterable(found), np.int64)].astype(np.int32),
        places=np.column_stack([lat, lon, cosine]),
    )


@njit(nogil=True, cache=True)
def snap(grid: SnapGrid, lat: Floats, lon: Floats) -> Integers:
    """The index of the nearest node to each point, or -1; a tie goes to the lower index."""
    frame, starts, candidates, places = grid
    south, west, rows_a_degree, columns_a_degree = frame[0], frame[1], frame[2], frame[3]
    rows, columns, radius = frame[4], frame[5], frame[6]
    nodes = np.empty(len(lat), np.int32)
    for i in range(len(lat)):
        row, column = (lat[i] - south) * rows_a_degree, (lon[i] - west) * columns_a_degree
        best, least = -1, radius * radius
        if 0 <= row < rows and 0 <= column < columns:
            cell = int(row) * int(columns) + int(column)
            for k in range(starts[cell], starts[cell + 1]):
                node = candidates[k]
                north = lat[i] - places[node, 0]
                east = (lon[i] - places[node, 1]) * places[node, 2]
                squared = north * north + east * east
                best = node if squared < least else best
                least = min(squared, least)
        nodes[i] = best
    return nodes
