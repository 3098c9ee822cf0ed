"""Find the kernels at a rational eigenvalue: exactly, and then allowing for rounded weights."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._matrix import normalised, shifted, strong_components
from taxi_aim.spectral._probing import LAST_BITS, probed_dimensions, probing_budget
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._residues import modular_dimensions
from taxi_aim.spectral._size import check_size
from taxi_aim.spectral._staircase import Staircase, staircase
from taxi_aim.spectral._trust import LAST_DIGITS, uncertain_rank
from taxi_aim.spectral._types import EPS, Array, Sparse

_TOLERANCE = 1000 * EPS
_QUICK = 20_000  # updates, or entries
_MOST_ENTRIES = 2_000_000  # of rounded doubles, each of which becomes several Python objects
_SVD_SPEED = 5000  # the N³ of an SVD that take as long as one probed update
_WIDER = 1e5  # times the noise of rounding must give the same kernels, or they are in doubt


def kernels_at(matrix: ExactMatrix, eigenvalue: Fraction, max_nodes: int) -> Kernels:
    """The kernels at λ: exact ones, unless the rounding of the entries has hidden larger ones."""
    A, n = matrix.doubles, len(matrix)
    found = Kernels(matrix, eigenvalue, (), exact=True, max_nodes=max_nodes)
    dense = matrix.rounded and A.nnz > max(_QUICK, n**2 / 100) and n <= max_nodes
    if dense and _is_regular(shifted(A, float(eigenvalue)), float(eigenvalue)):
        return found
    if dense and A.nnz > _MOST_ENTRIES:
        return _by_singular_values(found)
    found.dimensions, found.work = modular_dimensions(matrix, eigenvalue)
    if found.dimensions and (literal := matrix.literal()) is not None:
        value = Fraction(float(eigenvalue))
        alike = (
            literal.multiples == matrix.multiples
            and value / literal.unit == eigenvalue / matrix.unit
        )
        found.exact = alike or modular_dimensions(literal, value)[0] == found.dimensions
    return _within_rounding(found) if matrix.rounded else found


def numerical_kernels(
    A: Sparse, value: complex, tolerance: float | None = None
) -> tuple[Staircase, str | None]:
    """The kernels in which singular values up to a tolerance count as zero, and any doubt."""
    from scipy import linalg

    announce("Finding a rank from singular values.", 20 * A.shape[0] ** 3)
    if tolerance is None:
        tolerance = _TOLERANCE * (float(linalg.norm(A.data)) + abs(value))
    steps = staircase(shifted(A, value).toarray(), tolerance=tolerance)
    return steps, steps.doubt(value, tolerance)


def _within_rounding(exact: Kernels) -> Kernels:
    """The largest kernels that a change of the entries in their last bits can give."""
    matrix, value, n = exact.matrix, float(exact.eigenvalue), len(exact.matrix)
    M, slow = shifted(matrix.doubles, value), exact.work > probing_budget(n)
    rough = None
    if n <= exact.max_nodes and exact.work > max(_QUICK, n**3 / _SVD_SPEED):
        if not exact.dimensions and _is_regular(M, value):
            return exact
        # A long chain would cost an SVD for each of its vectors.
        rough = _by_singular_values(exact) if len(exact.dimensions) <= 1 else None
    if rough and rough.dimensions == exact.dimensions:
        return exact
    if rough and rough.doubt is None and _is_entrywise_kernel(M, rough):
        return rough
    probed = None if slow else probed_dimensions(matrix, value, LAST_BITS, LAST_BITS)
    if probed is None:
        return exact if exact.dimensions or n > exact.max_nodes else _doubted(rough, exact, M)
    if probed == exact.dimensions:
        return exact
    clear = probed_dimensions(matrix, value, _WIDER * LAST_BITS, _WIDER * LAST_BITS) == probed
    doubt = None if clear else uncertain_rank(value, LAST_DIGITS)
    return replace(exact, dimensions=probed, exact=False, doubt=doubt)


def _doubted(rough: Kernels | None, exact: Kernels, M: Sparse) -> Kernels:
    """What singular values say of a matrix that is exactly regular and too large to probe."""
    if rough is None and _is_regular(M, float(exact.eigenvalue)):
        return exact
    rough = rough or _by_singular_values(exact)
    if not rough.dimensions:
        return exact
    if rough.doubt is None and not _is_entrywise_kernel(M, rough):
        rough.doubt = uncertain_rank(float(exact.eigenvalue), LAST_DIGITS)
    return rough


def _by_singular_values(like: Kernels) -> Kernels:
    check_size(len(like.matrix), max_nodes=like.max_nodes)
    steps, doubt = numerical_kernels(like.matrix.doubles, float(like.eigenvalue))
    found = replace(like, dimensions=steps.dimensions, exact=False, work=np.inf, doubt=doubt)
    return found.with_basis(steps.basis)


def _is_entrywise_kernel(M: Sparse, kernels: Kernels) -> bool:
    """Whether there is one level, in whose products with M the terms of every row cancel."""
    M, X = normalised(M)[0], kernels.basis()
    misses, terms = (np.linalg.norm(each, axis=1) for each in (M @ X, abs(M) @ np.abs(X)))
    return len(kernels.dimensions) == 1 and bool((misses <= _TOLERANCE * terms).all())


def _is_regular(M: Sparse, shift: float) -> bool:
    """Whether no rounding makes a strong component of M = A − shift × I singular."""
    diagonal = np.abs(M.diagonal())
    return all(
        _has_inverse(M[nodes][:, nodes].toarray())
        if len(nodes) > 1
        else diagonal[nodes[0]] > _TOLERANCE * abs(shift)
        for nodes in strong_components(M)
    )


def _has_inverse(dense: Array) -> bool:
    """Whether an inverse in doubles proves it regular, with room for rounded entries."""
    with np.errstate(all="ignore"):
        for axis in (0, 1):
            dense /= np.abs(dense).max(axis=axis, keepdims=True)
        try:
            inverse = np.linalg.inv(dense)
        except np.linalg.LinAlgError:
            return False
        miss = np.linalg.norm(inverse @ dense - np.eye(len(dense)), 1)
        size = np.linalg.norm(inverse, 1) * np.linalg.norm(dense, 1)
    return bool(miss + (len(dense) * EPS + _TOLERANCE) * size < 0.5)
