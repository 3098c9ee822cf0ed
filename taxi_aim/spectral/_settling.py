"""The Jordan structure of each group of eigenvalues, held against exact arithmetic."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import linalg

from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._joining import Joined
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._probing import LAST_BITS, QUICK_PROBE, probed_dimensions
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._residues import minimal_polynomial
from taxi_aim.spectral._staircase import staircase
from taxi_aim.spectral._types import EPS, Array, Sparse

_RANK_MARGIN = 50  # singular values this many errors large still count as zero
_LOOSEST_RANK = 1e7 * EPS  # and never more than this part of the norm
_LOOSEST_MEAN = 1e-10  # the relative error up to which the mean of a group is probed
_ACCURATE = 1e-6  # the bound on an eigenvalue's relative error; the error is far smaller as a rule
_USABLE = 1e-4  # the bound above which it is warned of
_LARGE, _USABLE_IF_LARGE = 1000, 1e-2  # from this many nodes on, it overstates the error far more
_PROBES = 3  # the longest ones that all groups together may cost
_MOST_PRODUCTS = 2e10  # of the minimal polynomial


def settle(matrix: ExactMatrix, groups: list[Joined], zero: Kernels) -> tuple[list[Piece], bool]:
    """The groups as pieces, and whether longer arithmetic would make any of them surer."""
    values = np.array([group.value for group in groups])
    pieces: list[Piece] = []
    open_places = []
    # A complex probe costs about eight times the elimination at zero.
    cost = 8 * (zero.work + matrix.doubles.nnz)
    probes = int(_PROBES * QUICK_PROBE / cost) if matrix.rounded and cost < QUICK_PROBE else 0
    hermitian = matrix.rounded and _is_hermitian(matrix.doubles)
    for group in groups:
        piece, size = _rational(matrix, group, values), group.vectors.shape[1]
        if piece is None and hermitian and not _is_vague(group):
            # Its eigenvalues move no more than its entries, and it has no chains.
            piece = Piece(group.value, group.vectors, (size,), exact=False, paired=group.paired)
        if piece is None and size > 1 and probes > 0:
            piece, probes = _probed(matrix, group), probes - 1
        if piece is None:
            open_places.append(len(pieces))
            piece = _numerical(matrix, group)
        pieces.append(piece)
    vague = [k for k in open_places if _is_vague(groups[k])]
    repeated = [k for k in open_places if groups[k].vectors.shape[1] > 1]
    if vague or repeated:
        lacking, agrees = _agreement(matrix, pieces, zero)
        # Vague eigenvalues of two strong components may be one that was counted twice.
        for k in () if agrees else repeated or (vague if lacking and lacking < 0 else ()):
            pieces[k] = _doubted(pieces[k], lacking)
    # The size and the longest chain fix all blocks, except in this range.
    kernels = [pieces[k].kernel_dimensions for k in repeated]
    ambiguous = any(1 < len(dimensions) < dimensions[-1] - 1 for dimensions in kernels)
    return pieces, bool(vague) or ambiguous or any(piece.doubt for piece in pieces)


def _is_vague(group: Joined) -> bool:
    return not group.error <= _ACCURATE * abs(group.value)


def _is_usable(group: Joined) -> bool:
    limit = _USABLE if len(group.vectors) < _LARGE else _USABLE_IF_LARGE
    return group.error < limit * abs(group.value)


def _is_hermitian(A: Sparse) -> bool:
    """Whether it is that but for the rounding of its entries."""
    return bool((abs(A - A.conj().T) - LAST_BITS * abs(A)).max() <= 0)


def _rational(matrix: ExactMatrix, group: Joined, values: Array) -> Piece | None:
    """The group as a rational eigenvalue, if exact arithmetic finds one of its size there.

    Only the group whose value is the nearest of all ``values`` may take that place.
    """
    value, size = group.value.real, group.vectors.shape[1]
    error = min(_RANK_MARGIN * group.error, 1e-3 * abs(value))
    if group.paired or abs(group.value.imag) > error:
        return None
    if group.on_diagonal and size == 1:
        return Piece(complex(value), group.vectors, (1,), exact=True)
    if matrix.rounded and size == 1:
        return None
    candidates = [matrix.fraction_for(value) if group.on_diagonal else None]
    candidates.append(matrix.multiple_near(value, error))
    if abs(value - round(value)) <= error <= 1e-3:
        candidates.append(Fraction(round(value)))
    for candidate in filter(None, dict.fromkeys(candidates)):
        if values[np.abs(values - float(candidate)).argmin()] != group.value:
            continue
        found = kernels_at(matrix, candidate, len(matrix))
        if found.dimensions[-1:] == (size,):
            return Piece(
                complex(candidate),
                group.vectors,
                found.dimensions,
                found.exact,
                doubt=found.doubt,
                kernels=found,
            )
    return None


def _probed(matrix: ExactMatrix, group: Joined) -> Piece | None:
    """The group as one eigenvalue, if it is that but for the rounding of the entries."""
    if not _is_usable(group):
        return None
    error = float(np.clip(group.error / 20 / abs(group.value), LAST_BITS, _LOOSEST_MEAN))
    found = probed_dimensions(matrix, group.value, LAST_BITS, error)
    if found and found[-1] == group.vectors.shape[1]:
        return Piece(group.value, group.vectors, found, exact=False, paired=group.paired)
    return None


def _numerical(matrix: ExactMatrix, group: Joined) -> Piece:
    A, size = matrix.doubles, group.vectors.shape[1]
    piece = Piece(group.value, group.vectors, (size,), exact=False, paired=group.paired)
    if not _is_usable(group):
        reach = f"rounding can move it by up to {group.error:.1e}"
        piece = replace(piece, doubt=f"The eigenvalue {_text(piece)} is uncertain: {reach}.")
    if size == 1:
        return piece
    norm = float(linalg.norm(A.data))
    tolerance = min(_RANK_MARGIN * max(group.error, 20 * EPS * norm), _LOOSEST_RANK * norm)
    steps = staircase(piece.nilpotent(A), tolerance=tolerance, nilpotent=True)
    doubt = piece.doubt or steps.doubt(group.value, tolerance)
    return replace(piece, kernel_dimensions=steps.dimensions, doubt=doubt)


def _agreement(matrix: ExactMatrix, pieces: list[Piece], zero: Kernels) -> tuple[int | None, bool]:
    """How many eigenvalues the pieces lack, and whether their longest chains are the true ones.

    A root of the minimal polynomial is repeated as often as the longest chain of its eigenvalue
    has vectors. The square-free factors modulo a prime count the roots of each kind.
    """
    if len(matrix) * matrix.doubles.nnz > _MOST_PRODUCTS:
        return None, False
    coefficients = (polynomial := minimal_polynomial(matrix)[0]).coeffs()
    at_zero = next(k for k, coefficient in enumerate(coefficients) if coefficient)
    factors = polynomial.context()(coefficients[at_zero:]).factor_squarefree()[1]
    true = Counter({int(power): int(factor.degree()) for factor, power in factors})
    found: Counter[int] = Counter()
    for piece in pieces:
        found[len(piece.kernel_dimensions)] += 1 + piece.paired
    return true.total() - found.total(), true == found and at_zero <= len(zero.dimensions)


def _doubted(piece: Piece, lacking: int | None) -> Piece:
    if lacking is None:
        finding = "the graph is too large to check that exactly"
    elif lacking:
        surplus = f"{abs(lacking):,} {'more' if lacking > 0 else 'fewer'}"
        finding = f"exact arithmetic finds {surplus} distinct eigenvalues in all"
    else:
        finding = "exact arithmetic finds other lengths of chains"
    doubt = (
        f"The multiplicity of the eigenvalue {_text(piece)} is uncertain: in doubles it appears to "
        f"be {piece.kernel_dimensions[-1]:,}, but {finding}."
    )
    return replace(piece, doubt=doubt)


def _text(piece: Piece) -> str:
    return f"{piece.value if piece.value.imag else piece.value.real:.6g}"
