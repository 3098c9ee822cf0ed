"""The Jordan structure of one eigenvalue."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._exact import modular_dimensions, rational_kernels
from taxi_aim.spectral._matrix import adjacency, is_integer, shifted
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._staircase import Staircase, staircase
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import EPS, Array, Graph, Sparse

_SMALL = 100  # nodes


@dataclass(frozen=True)
class JordanStructure:
    """The Jordan blocks of one eigenvalue λ; there are none if λ is not an eigenvalue.

    Attributes:
        eigenvalue: λ.
        kernel_dimensions: dim Ker (A − λI)^k for k = 1 … index.
        exact: Whether exact arithmetic gave the dimensions, rather than a tolerance.
        warnings: Why the result may not be trusted, as sentences.

    """

    eigenvalue: complex
    kernel_dimensions: list[int]
    exact: bool
    warnings: tuple[str, ...]
    _basis: Callable[[], Array] = field(repr=False, compare=False)
    _chains: Callable[[], list[Array]] = field(repr=False, compare=False)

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
        return self._basis().copy()

    def chains(self) -> list[Array]:
        """A complete set of Jordan chains, longest first.

        Each has shape (N, length), with (A − λI) v[0] = 0 and (A − λI) v[k] = v[k − 1] for its
        columns v, and is scaled as a whole to a largest entry of modulus 1.
        """
        return self._chains()


def jordan_structure(
    A: Graph,
    eigenvalue: complex = 0,
    *,
    weight: str | None = None,
    tolerance: float | None = None,
    max_nodes: int = MAX_NODES,
) -> JordanStructure:
    """The Jordan structure of A at one eigenvalue.

    It is exact if A and the eigenvalue are integers, and numerical otherwise.

    Args:
        A: The matrix or graph.
        eigenvalue: λ, to full precision if it is not an integer.
        weight: The edge attribute that holds a graph object's weights.
        tolerance: For a numerical result, the singular value up to which a direction counts as
            part of a kernel. The default follows from the size and the norm of A.
        max_nodes: The largest graph on which a dense step is taken. Exact dimensions need none.

    """
    matrix, value = adjacency(A, weight=weight), complex(eigenvalue)
    if not np.isfinite(value):
        raise InputError(f"The eigenvalue must be finite, not {eigenvalue}.")
    if is_integer(matrix) and value == round(value.real):
        return exact_structure(matrix, round(value.real), max_nodes)
    check_size(matrix.shape[0], max_nodes=max_nodes)
    structure = _numerical_structure(matrix, value, tolerance)
    warn(structure.warnings)
    return structure


def exact_structure(A: Sparse, eigenvalue: int, max_nodes: int = MAX_NODES) -> JordanStructure:
    """The structure of an integer matrix; vectors are only rounded or sought when asked for."""
    from taxi_aim.spectral._kernel_basis import kernel_basis

    rational = cache(partial(rational_kernels, A, eigenvalue))
    # On a large matrix residues are much faster than fractions, which only the vectors need.
    proven = rational() if A.shape[0] <= _SMALL else None
    dimensions = modular_dimensions(A, eigenvalue) if proven is None else proven.dimensions

    @cache
    def steps() -> Staircase:
        check_size(A.shape[0], max_nodes=max_nodes)
        return kernel_basis(shifted(A, eigenvalue), dimensions, rational() if dimensions else None)

    def chains() -> list[Array]:
        kernels = rational()
        return steps().chains(shifted(A, eigenvalue)) if kernels is None else kernels.chains()

    return JordanStructure(
        eigenvalue,
        list(dimensions),
        exact=True,
        warnings=(),
        _basis=lambda: steps().basis,
        _chains=chains,
    )


def block_sizes(kernel_dimensions: Sequence[int]) -> list[int]:
    """The sizes of the Jordan blocks that give these kernels, largest first."""
    increments = np.diff((0, *kernel_dimensions))
    return [int(np.sum(increments > j)) for j in range(min(kernel_dimensions, default=0))]


def uncertain_rank(value: complex, dropped: float, kept: float) -> str:
    """The warning for kernels that were cut where the singular values show no clear gap."""
    above = f" and those from {kept:.1e} as nonzero" if np.isfinite(kept) else ""
    return (
        f"The rank at the eigenvalue {value if value.imag else value.real:.6g} is uncertain: "
        f"singular values up to {dropped:.1e} were taken as zero{above}, which is no clear gap. "
        "Its multiplicities and chains may be those of a nearby matrix."
    )


def _numerical_structure(A: Sparse, value: complex, tolerance: float | None) -> JordanStructure:
    M = shifted(A, value)
    if tolerance is None:
        tolerance = 1000 * EPS * (float(np.linalg.norm(A.data)) + abs(value))
    steps = staircase(M.toarray(), tolerance=tolerance)
    clear = steps.is_clear(tolerance)
    return JordanStructure(
        value if value.imag else value.real,
        list(steps.dimensions),
        exact=False,
        warnings=() if clear else (uncertain_rank(value, steps.dropped, steps.kept),),
        _basis=lambda: steps.basis,
        _chains=lambda: steps.chains(M),
    )
