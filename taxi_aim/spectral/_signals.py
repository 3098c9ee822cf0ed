"""The check that every signal passes on its way in."""

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._labels import NodeIds, in_node_order
from taxi_aim.spectral._types import Array, Floats, Sparse


def as_signals(
    values: ArrayLike, n_nodes: int, node_ids: NodeIds = None, *, what: str = "signal"
) -> Array:
    """A finite real or complex array of shape (N,) or (N, k); pandas input goes by its labels."""
    ordered = in_node_order(values, node_ids, what)
    try:
        s = np.asarray(ordered)
        s = s.astype(np.complex128 if s.dtype.kind == "c" else np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} must hold numbers: {error}.") from None
    if s.ndim not in (1, 2) or len(s) != n_nodes:
        raise InputError(
            f"The {what} has shape {s.shape}, but the graph has {n_nodes:,} nodes: "
            f"give shape ({n_nodes},), or ({n_nodes}, k) for k at once."
        )
    if not np.isfinite(s).all():
        row = np.argwhere(~np.isfinite(s))[0, 0]
        raise InputError(f"The {what} holds NaN or infinity, first at index {row}.")
    return s


def as_positions(xy_m: ArrayLike, n_nodes: int, node_ids: NodeIds) -> Floats:
    """A finite real array of shape (N, 2)."""
    xy = as_signals(xy_m, n_nodes, node_ids, what="array of positions")
    if xy.shape != (n_nodes, 2):
        raise InputError(f"The positions have shape {xy.shape}, not ({n_nodes}, 2).")
    return xy


def along_rows(factors: Array, like: Array) -> Array:
    """One factor a row, shaped to multiply one signal or many."""
    return factors.reshape(-1, *[1] * (like.ndim - 1))


def multiply(matrix: Array | Sparse, s: Array) -> Array:
    """``matrix @ s`` without the complex copy of a real matrix that NumPy would make."""
    if np.iscomplexobj(s) and not np.iscomplexobj(matrix):
        return np.asarray(matrix @ s.real.copy() + 1j * (matrix @ s.imag.copy()))
    return np.asarray(matrix @ s)
