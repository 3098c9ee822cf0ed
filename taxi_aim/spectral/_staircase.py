"""Nested kernels in floating point, and the Jordan chains that follow from them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._trust import uncertain_rank
from taxi_aim.spectral._types import Array, Sparse

_CLEAR_GAP = 1e5


@dataclass(frozen=True)
class Staircase:
    """An orthonormal basis whose first ``dimensions[k]`` columns span Ker M^(k+1).

    Attributes:
        basis: The columns.
        dimensions: The dimension of each kernel.
        dropped: The largest singular value that was taken for zero.
        kept: The smallest that was not.

    """

    basis: Array
    dimensions: tuple[int, ...]
    dropped: float = 0.0
    kept: float = np.inf

    def doubt(self, value: complex, tolerance: float) -> str | None:
        """A warning, unless a wide gap parts the singular values taken for zero from the others."""
        gap = self.kept > max(_CLEAR_GAP * self.dropped, 100 * tolerance)
        if gap and self.dropped <= tolerance:
            return None
        above = f" and those from {self.kept:.1e} as nonzero" if np.isfinite(self.kept) else ""
        taken = f"singular values up to {self.dropped:.1e} were taken as zero{above}"
        return uncertain_rank(value, f"{taken}, which is no clear gap")

    def chains(self, M: Array | Sparse) -> list[Chain]:
        """The Jordan chains of M, longest first."""
        nilpotent = self.basis.conj().T @ (M @ self.basis)
        size = len(nilpotent)
        current = Chain(np.empty((size, 0), dtype=nilpotent.dtype), np.empty(0, dtype=np.intp))
        layers = []  # each holds one level's vector of every chain that reaches it
        for start, stop in reversed(list(pairwise((0, *self.dimensions)))):
            # New chains start in the directions of this level that the longer ones leave free.
            longer = current.columns
            free = np.linalg.qr(longer[start:stop], mode="complete")[0][:, longer.shape[1] :]
            heads = np.zeros((size, free.shape[1]), dtype=nilpotent.dtype)
            heads[start:stop] = free
            level, exponents = (
                np.hstack([longer, heads]),
                np.pad(current.exponents, (0, free.shape[1])),
            )
            layers.append(Chain.of(self.basis @ level, exponents))
            below = nilpotent @ level
            below[start:] = 0
            current = Chain.of(below, exponents)
        reaching = [
            [x for x in reversed(layers) if j < len(x.exponents)]
            for j in range(len(current.exponents))
        ]
        return [
            Chain(
                np.column_stack([x.columns[:, j] for x in own]),
                np.array([x.exponents[j] for x in own]),
            )
            for j, own in enumerate(reaching)
        ]


def staircase(
    M: Array,
    *,
    tolerance: float = 0.0,
    dimensions: tuple[int, ...] | None = None,
    nilpotent: bool = False,
) -> Staircase:
    """Deflate one kernel after another by unitary steps, without forming a power of M.

    Args:
        M: A dense square matrix.
        tolerance: Singular values up to this count as zero.
        dimensions: The kernels' dimensions where they are known; they overrule the tolerance.
        nilpotent: Go on until the kernels fill the space, because M has one eigenvalue only.

    """
    rest = np.eye(len(M), dtype=M.dtype)
    told = None if dimensions is None else np.diff((0, *dimensions)).tolist()
    levels: list[Array] = []
    dropped, kept = 0.0, np.inf
    while len(M) and (told is None or len(levels) < len(told)):
        _, values, right = _svd(M)
        count = max(int(np.sum(values <= tolerance)), int(nilpotent))
        if told is not None:
            count = told[len(levels)]
        elif levels:
            count = min(count, levels[-1].shape[1])
        rank = len(M) - count
        kept = min(kept, values[:rank].min(initial=np.inf))
        if count == 0:
            break
        dropped = max(dropped, values[rank])
        turn = right.conj().T
        levels.append(rest @ turn[:, rank:])
        rest, M = rest @ turn[:, :rank], right[:rank] @ M @ turn[:, :rank]
    found = np.cumsum([level.shape[1] for level in levels], dtype=int).tolist()
    return Staircase(np.hstack([rest[:, :0], *levels]), tuple(found), float(dropped), float(kept))


def _svd(M: Array) -> tuple[Array, Array, Array]:
    from scipy import linalg

    try:
        return linalg.svd(M, check_finite=False)
    except linalg.LinAlgError:  # the fast driver can fail on many equal singular values
        return linalg.svd(M, check_finite=False, lapack_driver="gesvd")
