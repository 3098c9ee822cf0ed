"""Total variation, and the order from smooth to rough that it gives."""

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._signals import as_signals
from taxi_aim.spectral._types import Array, Floats, Graph, Indices

_TIE = 1e-10  # frequencies this close differ only by rounding


def total_variation(A: Graph, vectors: ArrayLike, *, weight: str | None = None) -> float:
    """‖V − A V‖₁ of the columns V, scaled as one block to ‖V‖₁ = 1, in the induced norm.

    For whole Jordan chains of λ it is at most |1 − λ| + 1.
    """
    matrix = adjacency(A, weight=weight)
    V = as_signals(vectors, matrix.shape[0], what="block of vectors")
    if not V.any():
        raise InputError("The total variation of zero vectors is not defined.")
    return float(np.abs(V - matrix @ V).sum(axis=0).max() / np.abs(V).sum(axis=0).max())


def frequencies(eigenvalues: Array) -> Floats:
    """|1 − λ/ρ| for the spectral radius ρ, or for ρ = 1 if all eigenvalues are zero."""
    return np.asarray(np.abs(1 - eigenvalues / (np.abs(eigenvalues).max() or 1.0)))


def frequency_order(eigenvalues: Array) -> Indices:
    """The order by frequency, then by imaginary part."""
    values = frequencies(eigenvalues)
    rising = np.argsort(values, kind="stable")
    level = np.empty(len(values), dtype=np.intp)
    level[rising] = np.cumsum(np.diff(values[rising], prepend=-1) > _TIE)
    return np.lexsort((eigenvalues.real, eigenvalues.imag, level))
