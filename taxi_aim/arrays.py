"""Names for the kinds of array that the stages hand to each other."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# In compiled code, `int` would leave an unsigned number unsigned.
if TYPE_CHECKING:
    signed = int
else:
    signed = np.int64

METRES_PER_DEGREE = 6_371_009 * np.pi / 180


def to_metres(lat: Floats, lon: Floats) -> Floats:
    """Points of one city as rows of (east, north) on a plane."""
    east = lon * np.cos(np.radians(lat.mean()))
    return np.column_stack([east, lat]) * METRES_PER_DEGREE


def true_runs(flags: Flags) -> Integers:
    """The start and the stop of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
