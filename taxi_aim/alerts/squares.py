"""Places: squares on the map that overlap by half, so that no venue lies only on their edges."""

from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from taxi_aim.arrays import Floats, Integers


class Squares(NamedTuple):
    """The squares that hold any node."""

    cells: Integers  # the column and the row of each, in steps of half a side
    nodes: sparse.csr_array  # a row for each, with a one in the column of each of its nodes

    @classmethod
    def over(cls, xy_m: Floats, side_m: float) -> Self:
        """Lay squares over some nodes. Each node lies in four."""
        cell = ((xy_m - xy_m.min(axis=0)) // (side_m / 2)).astype(np.int64)
        corners = (cell[:, None] + [(0, 0), (0, 1), (1, 0), (1, 1)]).reshape(-1, 2)
        cells, square = np.unique(corners, axis=0, return_inverse=True)
        member = np.ones(len(corners), np.int32), (square.ravel(), np.arange(len(cell)).repeat(4))
        return cls(cells, sparse.csr_array(member))
