"""The Jordan structure of one eigenvalue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._matrix import shifted
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._residuals import chain_warnings, inexact_vectors, space_residual
from taxi_aim.spectral._staircase import Staircase
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Sparse


class _Vectors(Protocol):
    def basis(self) -> Array: ...

    def chains(self) -> list[Chain]: ...


@dataclass(frozen=True)
class JordanStructure:
    """The Jordan blocks of one eigenvalue λ; there are none if λ is not an eigenvalue.

    Attributes:
        eigenvalue: λ.
        kernel_dimensions: dim Ker (A − λI)^k for k = 1 … index.
        exact: Whether λ is rational and the dimensions hold exactly for the numbers as given.
        warnings: Why the result may not be trusted, as sentences.

    """

    eigenvalue: complex
    kernel_dimensions: list[int]
    exact: bool
    warnings: tuple[str, ...]
    _matrix: Sparse = field(repr=False, compare=False)
    _vectors: _Vectors = field(repr=False, compare=False)

    @property
    def index(self) -> int:
        """The length of the longest chain."""
        return len(self.kernel_dimensions)

    @property
    def geometric_multiplicity(self) -> int:
        """The number of blocks."""
        return min(self.kernel_dimensions, default=0)

    @property
    def algebraic_multiplicity(self) -> int:
        """The dimension of the generalized eigenspace."""
        return max(self.kernel_dimensions, default=0)

    @property
    def increments(self) -> list[int]:
        """f(l) for l = 1 … index: the number of chains of length l or more."""
        return [after - before for before, after in pairwise((0, *self.kernel_dimensions))]

    @property
    def block_sizes(self) -> list[int]:
        """The size of every Jordan block, largest first."""
        return block_sizes(self.kernel_dimensions)

    def basis(self) -> Array:
        """Orthonormal columns; the first ``kernel_dimensions[k - 1]`` span Ker (A − λI)^k."""
        Q = self._vectors.basis().copy()
        if Q.size:
            warn(inexact_vectors(space_residual(self._matrix, self.eigenvalue, Q)))
        return Q

    def chains(self) -> list[Array]:
        """A complete set of Jordan chains, longest first.

        Each has shape (N, length), with (A − λI) v[0] = 0 and (A − λI) v[k] = v[k − 1] for its
        columns v, and is scaled as a whole to a largest entry of modulus 1.
        """
        chains = self._vectors.chains()
        warn(chain_warnings(self._matrix, self.eigenvalue, chains))
        return [chain.vectors() for chain in chains]


def block_sizes(kernel_dimensions: Sequence[int]) -> list[int]:
    """The sizes of the Jordan blocks that give these kernels, largest first."""
    increments = np.diff((0, *kernel_dimensions))
    return [int(np.sum(increments > j)) for j in range(min(kernel_dimensions, default=0))]


def of_kernels(kernels: Kernels) -> JordanStructure:
    """The structure at a rational eigenvalue."""
    value = kernels.eigenvalue
    return JordanStructure(
        _plain(value),
        list(kernels.dimensions),
        kernels.exact,
        _sentences(kernels.doubt),
        kernels.matrix.doubles,
        kernels,
    )


def of_piece(A: Sparse, piece: Piece) -> JordanStructure:
    """The structure of a generalized eigenspace."""
    if piece.kernels is not None and not piece.value:
        return of_kernels(piece.kernels)
    value = piece.value if piece.value.imag else piece.value.real
    return JordanStructure(
        _plain(Fraction(value.real)) if piece.exact else value,
        list(piece.kernel_dimensions),
        piece.exact,
        _sentences(piece.doubt),
        A,
        _OfPiece(A, piece),
    )


def of_staircase(A: Sparse, value: complex, steps: Staircase, doubt: str | None) -> JordanStructure:
    """The structure that singular values gave."""
    return JordanStructure(
        value if value.imag else value.real,
        list(steps.dimensions),
        exact=False,
        warnings=_sentences(doubt),
        _matrix=A,
        _vectors=_OfStaircase(shifted(A, value), steps),
    )


def _plain(value: Fraction) -> float:
    """An ``int`` if it is whole and NumPy can hold it."""
    return value.numerator if value.denominator == 1 and abs(value) < 2**63 else float(value)


def _sentences(doubt: str | None) -> tuple[str, ...]:
    return (doubt,) if doubt else ()


@dataclass(frozen=True)
class _OfPiece:
    matrix: Sparse
    piece: Piece

    def basis(self) -> Array:
        if self.piece.kernels is not None and len(self.piece.kernel_dimensions) > 1:
            return self.piece.kernels.basis()
        return np.asarray(self.piece.vectors @ self.piece.staircase(self.matrix).basis)

    def chains(self) -> list[Chain]:
        return self.piece.chains(self.matrix)


@dataclass(frozen=True)
class _OfStaircase:
    shifted: Sparse
    steps: Staircase

    def basis(self) -> Array:
        return self.steps.basis

    def chains(self) -> list[Chain]:
        return self.steps.chains(self.shifted)
