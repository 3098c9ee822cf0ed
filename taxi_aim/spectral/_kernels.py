"""The nested kernels of A − λI at a rational λ: their dimensions at once, vectors on demand."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._exact import RationalKernels, rational_kernels
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._matrix import normalised, shifted, similar
from taxi_aim.spectral._probing import LAST_BITS, probed_kernels, probing_budget
from taxi_aim.spectral._size import check_size
from taxi_aim.spectral._staircase import Staircase
from taxi_aim.spectral._types import Array, Indices, Sparse

_MOST_RATIONAL = 1_500_000  # updates, beyond which no fractions are tried at first
_PATIENCE = 40
_SHORT_ENTRY = 2**20  # units; fractions made of longer entries swell at once


@dataclass(eq=False)
class Kernels:
    """Ker (A − λI)^k for k = 1 … index.

    Attributes:
        matrix: A.
        eigenvalue: λ.
        dimensions: Those of the kernels.
        exact: Whether they hold exactly for the numbers that the caller gave.
        max_nodes: The largest graph on which a dense step is taken.
        work: The updates that an elimination takes; infinite if none leads to these kernels.
        doubt: Why the dimensions are uncertain, if they are.

    """

    matrix: ExactMatrix
    eigenvalue: Fraction
    dimensions: tuple[int, ...]
    exact: bool
    max_nodes: int
    work: float = np.inf
    doubt: str | None = None
    _fractions: dict[int, RationalKernels | None] = field(default_factory=dict, repr=False)
    _steps: Staircase | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_fractions": {}}

    @property
    def has_basis(self) -> bool:
        """Whether ``basis`` has nothing left to do."""
        return self._steps is not None

    def transposed(self) -> Self:
        """The kernels of Aᵀ, which have the same dimensions."""
        return replace(self, matrix=self.matrix.transposed(), _fractions={}, _steps=None)

    def with_basis(self, basis: Array) -> Self:
        """The same kernels, with their orthonormal basis known."""
        return replace(self, _steps=Staircase(basis, self.dimensions))

    def basis(self) -> Array:
        """Orthonormal columns; the first ``dimensions[k]`` span Ker (A − λI)^(k+1)."""
        return self._staircase().basis

    def balanced_basis(self, exponents: Indices) -> Array:
        """The same for D⁻¹ A D, where D is diagonal with 2 to these powers."""
        return self._basis_for(exponents).basis if exponents.any() else self.basis()

    def chains(self) -> list[Chain]:
        """A complete set of Jordan chains, longest first."""
        if not self.dimensions:
            return []
        exact = self._exact(1)
        return self._staircase().chains(self._shifted()) if exact is None else exact.chains()

    def _shifted(self) -> Sparse:
        return shifted(self.matrix.doubles, float(self.eigenvalue))

    def _staircase(self) -> Staircase:
        if self._steps is None:
            self._steps = self._basis_for(np.zeros(len(self.matrix), dtype=np.intp))
        return self._steps

    def _basis_for(self, exponents: Indices) -> Staircase:
        from taxi_aim.spectral._kernel_basis import kernel_basis

        def exact(*, patient: bool) -> RationalKernels | None:
            found = self._exact(1) or (self._exact(_PATIENCE) if patient else None)
            return found.similar(exponents) if found and exponents.any() else found

        check_size(len(self.matrix), max_nodes=self.max_nodes)
        M = normalised(similar(self._shifted(), exponents))[0]
        return kernel_basis(M, self.dimensions, exact)

    def _exact(self, patience: int) -> RationalKernels | None:
        """The vectors as fractions, if this much patience finds them."""
        matrix = self.matrix
        if patience not in self._fractions:
            found = None
            if not matrix.is_complex and self.work <= patience * _MOST_RATIONAL:
                long = max(map(abs, matrix.multiples), default=0) > _SHORT_ENTRY
                if long and self.work <= probing_budget(len(matrix)):
                    found = probed_kernels(
                        matrix, self.eigenvalue, 0 if self.exact else LAST_BITS * matrix.rounded
                    )
                if found is None or found.dimensions != self.dimensions:
                    found = rational_kernels(matrix, self.eigenvalue, patience=patience)
            fits = found is not None and found.dimensions == self.dimensions
            self._fractions[patience] = found if fits else None
        return self._fractions[patience]
