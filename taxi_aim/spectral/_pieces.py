"""A component's vectors and eigenvalue, before the components are joined into a basis."""

from dataclasses import dataclass

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._staircase import Staircase, staircase
from taxi_aim.spectral._types import Array, Sparse


@dataclass(frozen=True)
class Piece:
    """One component, or a conjugate pair of them.

    Attributes:
        value: The eigenvalue; of a pair, the one above the real axis.
        vectors: The columns that span the component.
        kernel_dimensions: The Jordan structure of the whole eigenvalue.
        exact: Whether the eigenvalue and its structure are exact.
        paired: Whether the conjugate vectors form a second component.
        doubt: Why its Jordan structure is uncertain, if it is.
        kernels: Where the eigenvalue is rational, the source of its exact vectors.

    """

    value: complex
    vectors: Array
    kernel_dimensions: tuple[int, ...]
    exact: bool
    paired: bool = False
    doubt: str | None = None
    kernels: Kernels | None = None

    def stored_rows(self) -> Array:
        """The vectors as rows; for a pair, their real parts and then their imaginary parts."""
        rows = self.vectors.T
        return np.vstack([rows.real, rows.imag]) if self.paired else rows

    def nilpotent(self, A: Sparse) -> Array:
        """A − λI on a generalized eigenspace, in the coordinates of its orthonormal vectors."""
        Q, shift = self.vectors, self.value if self.value.imag else self.value.real
        return np.asarray(Q.conj().T @ (A @ Q - shift * Q))

    def staircase(self, A: Sparse) -> Staircase:
        """The nested kernels of ``nilpotent``."""
        return staircase(self.nilpotent(A), dimensions=self.kernel_dimensions)

    def chains(self, A: Sparse) -> list[Chain]:
        """The Jordan chains of a generalized eigenspace whose vectors are orthonormal."""
        Q = self.vectors
        if self.kernels is not None and (len(self.kernel_dimensions) > 1 or not self.value):
            return self.kernels.chains()
        if len(self.kernel_dimensions) == 1:
            return [Chain.of(column) for column in np.hsplit(Q, Q.shape[1])]
        chains = self.staircase(A).chains(self.nilpotent(A))
        return [Chain.of(Q @ chain.columns, chain.exponents) for chain in chains]
