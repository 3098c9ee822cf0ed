"""A component's vectors and eigenvalue, before the components are joined into a basis."""

from dataclasses import dataclass

import numpy as np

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

    """

    value: complex
    vectors: Array
    kernel_dimensions: tuple[int, ...]
    exact: bool
    paired: bool = False

    def stored_rows(self) -> Array:
        """The vectors as rows; for a pair, their real parts and then their imaginary parts."""
        rows = self.vectors.T
        return np.vstack([rows.real, rows.imag]) if self.paired else rows

    def chains(self, A: Sparse) -> list[Array]:
        """The Jordan chains of a generalized eigenspace whose vectors are orthonormal."""
        from taxi_aim.spectral._staircase import staircase

        Q = self.vectors
        if len(self.kernel_dimensions) == 1:
            return list(np.hsplit(Q, Q.shape[1]))
        shift = self.value if self.value.imag else self.value.real
        block = Q.conj().T @ (A @ Q) - shift * np.eye(Q.shape[1])
        steps = staircase(block, dimensions=self.kernel_dimensions)
        return [Q @ chain for chain in steps.chains(block)]
