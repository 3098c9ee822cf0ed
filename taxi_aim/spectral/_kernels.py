"""The nested kernels of A − λI at a rational λ: their dimensions at once, vectors on demand."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._exact import RationalKernels, rational_kernels
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._matrix import normalised, shifted, similar
from taxi_aim.spectral._probing import LAST_BITS, probed_dimensions, probed_kernels, probing_budget
from taxi_aim.spectral._residues import modular_dimensions
from taxi_aim.spectral._size import check_size
from taxi_aim.spectral._staircase import Staircase, staircase
from taxi_aim.spectral._trust import uncertain_rank
from taxi_aim.spectral._types import EPS, Array, Indices, Sparse

_QUICK = 20_000  # updates
_MOST_RATIONAL = 1_500_000  # updates, beyond which no fractions are tried at first
_PATIENCE = 40
_SHORT_ENTRY = 2**20  # units; fractions made of longer entries swell at once
_MOST_ENTRIES = 2_000_000  # of rounded doubles, each of which becomes several Python objects
_LARGEST_SCREENED = 3000  # nodes
_WIDER = 64  # times the noise of rounding must give the same kernels, or they are in doubt
_TOLERANCE = 1000 * EPS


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


def kernels_at(matrix: ExactMatrix, eigenvalue: Fraction, max_nodes: int) -> Kernels:
    """The kernels at λ: exact ones, unless the rounding of the entries has hidden larger ones."""
    if matrix.rounded and matrix.doubles.nnz > _MOST_ENTRIES:
        return _by_singular_values(matrix, eigenvalue, max_nodes)
    dimensions, work = modular_dimensions(matrix, eigenvalue)
    found = Kernels(matrix, eigenvalue, dimensions, exact=True, max_nodes=max_nodes, work=work)
    if (literal := matrix.literal()) is not None and dimensions:
        value = Fraction(float(eigenvalue))
        same = (
            literal.multiples == matrix.multiples
            and value / literal.unit == eigenvalue / matrix.unit
        )
        found.exact = same or modular_dimensions(literal, value)[0] == dimensions
    if not matrix.rounded or dimensions[:1] == (len(matrix),):
        return found
    screened = not dimensions and work > _QUICK and len(matrix) <= min(_LARGEST_SCREENED, max_nodes)
    if screened and _is_regular(shifted(matrix.doubles, float(eigenvalue))):
        return found
    probed = None
    if work <= probing_budget(len(matrix)):
        probed = probed_dimensions(matrix, float(eigenvalue), LAST_BITS, LAST_BITS)
    if probed is None:
        unsettled = not dimensions and len(matrix) <= max_nodes
        return _by_singular_values(matrix, eigenvalue, max_nodes) if unsettled else found
    if probed != dimensions:
        found.dimensions, found.exact, wider = probed, False, _WIDER * LAST_BITS
        if probed_dimensions(matrix, float(eigenvalue), wider, wider) != probed:
            found.doubt = uncertain_rank(
                float(eigenvalue), "it depends on the last digits of the weights"
            )
    return found


def numerical_kernels(
    A: Sparse, value: complex, tolerance: float | None = None
) -> tuple[Staircase, str | None]:
    """The kernels in which singular values up to a tolerance count as zero, and any doubt."""
    from scipy import linalg

    if tolerance is None:
        tolerance = _TOLERANCE * (float(linalg.norm(A.data)) + abs(value))
    steps = staircase(shifted(A, value).toarray(), tolerance=tolerance)
    return steps, steps.doubt(value, tolerance)


def _by_singular_values(matrix: ExactMatrix, eigenvalue: Fraction, max_nodes: int) -> Kernels:
    check_size(len(matrix), max_nodes=max_nodes)
    found = Kernels(matrix, eigenvalue, (), exact=False, max_nodes=max_nodes)
    if _is_regular(shifted(matrix.doubles, float(eigenvalue))):
        return found
    steps, doubt = numerical_kernels(matrix.doubles, float(eigenvalue))
    return replace(found, dimensions=steps.dimensions, doubt=doubt).with_basis(steps.basis)


def _is_regular(M: Sparse) -> bool:
    """Whether no rounding of its entries could make M singular, by LAPACK's estimate."""
    from taxi_aim.spectral._lapack import routine

    dense = M.toarray(order="F")
    for axis in (0, 1):
        dense /= np.maximum(np.abs(dense).max(axis=axis, keepdims=True), np.finfo(float).tiny)
    norm = np.abs(dense).sum(axis=0).max()
    factors, _, singular = routine("getrf", dense)(dense, overwrite_a=True)
    return not singular and bool(routine("gecon", factors)(factors, norm)[0] > _TOLERANCE)
