"""Total variation, and the order from smooth to rough that it gives."""

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._labels import node_ids_of
from taxi_aim.spectral._matrix import adjacency, normalised, shifted
from taxi_aim.spectral._signals import as_signals
from taxi_aim.spectral._types import Array, Floats, Graph, Indices, Sparse

SHIFTS = ("adjacency", "laplacian")

_TIE = 1e-10  # frequencies this close differ only by rounding
_COLUMNS_AT_ONCE = 256
_SEPARATES_NOTHING = (
    "This transform separates nothing by frequency: all of it lies at {:.3g}, so a filter keeps a "
    "whole signal or none of it."
)
_UNDECLARED = (
    "The matrix looks like a Laplacian, but its frequencies are those of an adjacency matrix, so "
    "the roughest component counts as the smoothest. Set shift to 'laplacian'."
)


def total_variation(
    A: Graph, vectors: ArrayLike, *, weight: str | None = None, shift: str = SHIFTS[0]
) -> float:
    """‖V − A V‖₁ of the columns V, scaled as one block to ‖V‖₁ = 1, in the induced norm.

    For whole Jordan chains of λ it is at most |1 − λ| + 1. If ``shift`` says that A is a
    ``laplacian``, it is ‖A V‖₁.
    """
    matrix = adjacency(A, weight=weight)
    check_shift(shift, matrix)
    V = as_signals(vectors, matrix.shape[0], node_ids_of(A), what="block of vectors")
    if not V.any():
        raise InputError("The total variation of zero vectors is not defined.")
    return _largest_sum(smoothest(shift) * V - matrix @ V) / _largest_sum(V)


def space_variation(A: Sparse, value: complex, Q: Array, index: int, shift: str) -> float:
    """The total variation of the space of orthonormal columns Q, whatever basis they are.

    It is that of the orthogonal projections of all single nodes on the space, and of the chains of
    ``index`` vectors that A − λI makes of them.
    """
    M, exponent = normalised(shifted(A, value))
    moved, sizes = np.zeros(index), np.zeros(index)  # of each vector of the chains
    for start in range(0, len(Q), _COLUMNS_AT_ONCE):
        chain, heads = Q, Q[start : start + _COLUMNS_AT_ONCE].conj().T
        for k in range(index):
            V = chain @ heads
            moved[k] = max(moved[k], _largest_sum(smoothest(shift) * V - A @ V))
            sizes[k] = max(sizes[k], _largest_sum(V))
            chain = Q @ (Q.conj().T @ (M @ chain))
    powers = exponent * np.arange(index, dtype=np.intc)
    powers -= np.max((powers + np.frexp(sizes)[1])[sizes > 0])
    return float(np.ldexp(moved, powers).max() / np.ldexp(sizes, powers).max())


def check_shift(shift: str, A: Sparse) -> None:
    """Refuse an unknown shift, and a Laplacian that cannot be one."""
    if shift not in SHIFTS:
        raise InputError(f"There is no shift {shift!r}. Choose one of: {', '.join(SHIFTS)}.")
    if shift == "laplacian" and A.nnz and not A.diagonal().any():
        raise InputError(
            "The matrix has no diagonal, so it is no Laplacian. The shift only says what the "
            "matrix is: pass the degrees on the diagonal less the adjacency matrix."
        )


def smoothest(shift: str) -> int:
    """The eigenvalue whose eigenvectors do not vary at all."""
    return int(shift == "adjacency")


def frequencies(eigenvalues: Array, shift: str = SHIFTS[0]) -> Floats:
    """|1 − λ/ρ|, or 2 |λ|/ρ for a Laplacian; ρ is the spectral radius, or 1 if that is zero."""
    relative = eigenvalues / (np.abs(eigenvalues).max() or 1.0)
    return np.asarray(np.abs(1 - relative) if shift == "adjacency" else 2 * np.abs(relative))


def frequency_order(eigenvalues: Array, shift: str = SHIFTS[0]) -> Indices:
    """The order by frequency, then by imaginary part."""
    values = frequencies(eigenvalues, shift)
    rising = np.argsort(values, kind="stable")
    level = np.empty(len(values), dtype=np.intp)
    level[rising] = np.cumsum(np.diff(values[rising], prepend=-1) > _TIE)
    return np.lexsort((eigenvalues.real, eigenvalues.imag, level))


def frequency_warnings(A: Sparse, eigenvalues: Array, shift: str) -> tuple[str, ...]:
    """Why the frequencies would mislead, if they would."""
    values = frequencies(eigenvalues, shift)
    if A.shape[0] > 1 and np.ptp(values) <= _TIE:
        cause = "" if eigenvalues.any() else " A graph without cycles has no eigenvalue but zero."
        return (_SEPARATES_NOTHING.format(values[0]) + cause,)
    return (_UNDECLARED,) if shift == "adjacency" and _is_laplacian(A, eigenvalues) else ()


def _is_laplacian(A: Sparse, eigenvalues: Array) -> bool:
    """Whether A has the signs of a Laplacian, normalised or not, and no negative eigenvalue."""
    entries = A.tocoo()
    between = entries.data[entries.row != entries.col]
    signs = np.isrealobj(between) and len(between) and between.max() < 0 <= A.diagonal().min()
    return bool(signs and eigenvalues.real.min() >= -_TIE * np.abs(eigenvalues).max())


def _largest_sum(V: Array) -> float:
    return float(np.abs(V).sum(axis=0).max())
