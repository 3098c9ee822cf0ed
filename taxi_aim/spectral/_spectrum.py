"""The Jordan structure of a matrix: at one eigenvalue, at the integers, or at all."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._matrix import exact_adjacency
from taxi_aim.spectral._ranks import kernels_at, numerical_kernels
from taxi_aim.spectral._residues import minimal_polynomial
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._staircase import Staircase
from taxi_aim.spectral._structure import JordanStructure, of_kernels, of_piece, of_staircase
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import EPS, Graph
from taxi_aim.spectral._variation import frequency_order

_SAME_EIGENVALUE = 1e-11  # relative to itself
_NEARLY_WHOLE = 1e-9  # the same
_LARGEST_ROUNDED = 1000  # nodes up to which all eigenvalues are searched for rounded integers
_LARGEST_ROOT = 2**29  # below half of the prime, so that a residue tells it


def jordan_structure(
    A: Graph,
    eigenvalue: complex = 0,
    *,
    weight: str | None = None,
    tolerance: float | None = None,
    max_nodes: int = MAX_NODES,
) -> JordanStructure:
    """The Jordan structure of A at one eigenvalue.

    A rational eigenvalue is settled by exact elimination, whatever the weights. Any other is
    looked up among all the eigenvalues of A.

    Args:
        A: The matrix or graph.
        eigenvalue: λ, to full precision if it is not rational.
        weight: The edge attribute that holds a graph object's weights.
        tolerance: If given, singular values up to it count as zero in place of all that, unless
            the entries and λ are integers. It is for weights with errors of measurement.
        max_nodes: The largest graph on which a dense step is taken. Exact dimensions need none.

    """
    matrix, value = exact_adjacency(A, weight), complex(eigenvalue)
    if not np.isfinite(value):
        raise InputError(f"The eigenvalue must be finite, not {eigenvalue}.")
    fraction = None if value.imag else matrix.fraction_for(value.real)
    if isinstance(eigenvalue, int | Fraction) and eigenvalue != value:
        fraction = Fraction(eigenvalue)
    if tolerance is not None and not is_integer_problem(matrix, value):
        check_size(len(matrix), max_nodes=max_nodes)
        structure = of_staircase(
            matrix.doubles, value, *numerical_kernels(matrix.doubles, value, tolerance)
        )
    elif fraction is not None:
        structure = of_kernels(kernels_at(matrix, fraction, max_nodes))
    else:
        structure = _looked_up(matrix, value, max_nodes)
    warn(structure.warnings)
    return structure


def integer_spectrum(
    A: Graph, *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> list[JordanStructure]:
    """The structure of each repeated integer eigenvalue, in the order 0, 1, −1, 2 and so on.

    It takes no dense step, unless the weights are huge, or are rounded and the graph is small.
    """
    matrix = exact_adjacency(A, weight)
    small = len(matrix) <= min(_LARGEST_ROUNDED, max_nodes)
    candidates = None if matrix.rounded and small else _candidates(matrix)
    if candidates is None and not (matrix.rounded or matrix.is_complex):
        from taxi_aim.spectral._roots import rational_eigenvalues

        check_size(len(matrix), max_nodes=max_nodes)
        candidates = [value for value in rational_eigenvalues(matrix) if value.denominator == 1]
    if candidates is None:
        every, warnings = _all_structures(matrix, max_nodes)
        found = [whole for structure in every if (whole := _as_integer(structure))]
    else:
        found = [of_kernels(kernels_at(matrix, value, max_nodes)) for value in candidates]
        warnings = tuple(sentence for structure in found for sentence in structure.warnings)
    warn(warnings)
    repeated = [structure for structure in found if structure.algebraic_multiplicity > 1]
    return sorted(repeated, key=lambda s: (abs(s.eigenvalue), -s.eigenvalue.real))


def jordan_form(
    A: Graph, *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> list[JordanStructure]:
    """The structure of every eigenvalue, from smooth to rough; each says whether it is exact."""
    found, warnings = _all_structures(exact_adjacency(A, weight), max_nodes)
    warn(warnings)
    return found


def is_integer_problem(matrix: ExactMatrix, value: complex) -> bool:
    """Whether all entries and the eigenvalue are real integers."""
    real = not (matrix.is_complex or matrix.rounded or value.imag)
    return real and matrix.unit.denominator == 1 and value.real.is_integer()


def _all_structures(
    matrix: ExactMatrix, max_nodes: int
) -> tuple[list[JordanStructure], tuple[str, ...]]:
    from taxi_aim.spectral._eigenspaces import eigenspaces

    check_size(len(matrix), max_nodes=max_nodes)
    spaces = eigenspaces(matrix)
    conjugates = [
        replace(space, value=space.value.conjugate(), vectors=space.vectors.conj())
        for space in spaces.nonzero
        if space.paired
    ]
    pieces = [*spaces.nonzero, *conjugates, *spaces.null_space(with_basis=False)]
    order = frequency_order(np.array([piece.value for piece in pieces], complex))
    return [of_piece(matrix.doubles, pieces[i]) for i in order], spaces.warnings


def _looked_up(matrix: ExactMatrix, value: complex, max_nodes: int) -> JordanStructure:
    """The structure of the eigenvalue that a rounded value stands for, if there is one."""
    every, warnings = _all_structures(matrix, max_nodes)
    values = np.array([structure.eigenvalue for structure in every], dtype=np.complex128)
    nearest = int(np.argmin(np.abs(values - value)))
    reach = max(_SAME_EIGENVALUE * abs(value), 1000 * EPS * np.abs(values).max())
    found = every[nearest]
    if abs(values[nearest] - value) > reach:
        found = of_staircase(matrix.doubles, value, Staircase(np.empty((len(matrix), 0)), ()), None)
    return replace(
        found, eigenvalue=value if value.imag else value.real, exact=False, warnings=warnings
    )


def _as_integer(structure: JordanStructure) -> JordanStructure | None:
    value = structure.eigenvalue
    if structure.exact:
        return structure if value == round(value.real) else None
    # Of a number so large that its error spans an integer, nothing can be said.
    whole = abs(value - round(value.real)) <= _NEARLY_WHOLE * abs(value) < 1e-2
    return replace(structure, eigenvalue=round(value.real)) if whole else None


def _candidates(matrix: ExactMatrix) -> list[Fraction] | None:
    """Integers among which are all integer eigenvalues; None if they may be too large to tell.

    They are the small roots of the minimal polynomial modulo a prime. An eigenvalue that is
    rational is a whole number of the matrix's units, so an integer one is a multiple of ``step``.
    """
    step, sizes = matrix.unit.numerator, abs(matrix.doubles)
    bound = min(sizes.sum(axis=0).max(), sizes.sum(axis=1).max()) / step * (1 + 1e-9)
    if not bound < _LARGEST_ROOT:
        return None
    polynomial, prime = minimal_polynomial(matrix)
    if matrix.unit.denominator % prime == 0:
        return None
    inverse = pow(matrix.unit.denominator, -1, prime)
    signed = [
        (int(root) * inverse + prime // 2) % prime - prime // 2 for root, _ in polynomial.roots()
    ]
    return [Fraction(step * k) for k in {0, *signed} if abs(k) <= bound]
