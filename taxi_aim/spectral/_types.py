"""Names for the arrays that pass between the modules of the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]  # real or complex, as the matrix and the signal are
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Sparse: TypeAlias = Any  # a canonical CSR array of float64 or complex128
Graph: TypeAlias = Any  # an array, a sparse array, a frame, or a graph object
Number: TypeAlias = Any  # a fraction or a residue from flint, or a probed number
Vector: TypeAlias = dict[int, Number]  # the nonzero entries, by index

EPS = float(np.finfo(np.float64).eps)
