"""The invariant subspaces of the diagonal blocks of a Schur form."""

from itertools import pairwise

import numpy as np

from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._types import Array, Indices

_PANEL = 48  # rows and columns solved by LAPACK's unblocked routine; the rest is products


def right_subspaces(T: Array, bounds: Indices) -> Array:
    """The block unit triangular X with T X = X D, where D is the block diagonal of T.

    Block k covers ``bounds[k]:bounds[k + 1]``. Each is solved apart from the others, so an
    ill-conditioned block spoils no columns but its own.
    """
    X = np.eye(len(T), dtype=T.dtype, order="F")
    cuts = [0]
    for bound in bounds[1:].tolist():
        if bound - cuts[-1] >= _PANEL or bound == len(T):
            cuts.append(bound)
    panels = list(pairwise(cuts))
    for k, (start, stop) in enumerate(panels):
        D = np.zeros((stop - start, stop - start), dtype=T.dtype)
        for a, b in pairwise(bounds[(bounds >= start) & (bounds <= stop)].tolist()):
            D[a - start : b - start, a - start : b - start] = T[a:b, a:b]
            if a > start:
                X[start:a, a:b] = _sylvester(T[start:a, start:a], T[a:b, a:b], -T[start:a, a:b])
        for a, b in reversed(panels[:k]):
            known = T[a:b, b:stop] @ X[b:stop, start:stop]
            X[a:b, start:stop] = _sylvester(T[a:b, a:b], D, -known)
    return X


def left_subspaces(T: Array, bounds: Indices) -> Array:
    """The block unit triangular Y with Y T = D Y, which is the inverse of X."""
    mirrored = np.asfortranarray(T[::-1, ::-1].T)
    return right_subspaces(mirrored, len(T) - bounds[::-1])[::-1, ::-1].T


def _sylvester(upper: Array, lower: Array, right: Array) -> Array:
    """The X with ``upper @ X - X @ lower == right``."""
    solve = routine("trsyl", upper, lower, right)
    X, scale, _ = solve(upper, lower, right, isgn=-1)
    return np.asarray(X / scale)
