"""Every generalized eigenspace of a matrix."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import linalg

from taxi_aim.spectral._fractions import ExactMatrix
from taxi_aim.spectral._joining import join
from taxi_aim.spectral._kernels import Kernels
from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._residuals import pieces_residual, space_residual
from taxi_aim.spectral._roots import is_affordable, precise_pieces
from taxi_aim.spectral._settling import settle
from taxi_aim.spectral._staircase import staircase
from taxi_aim.spectral._strong_parts import strong_parts
from taxi_aim.spectral._trust import LAST_DIGITS, uncertain_rank
from taxi_aim.spectral._types import EPS, Array, Sparse
from taxi_aim.spectral._variation import frequency_order

_NAMED_DOUBTS = 3
_FILLED = 100  # updates of the elimination for each entry of the matrix
_ORTHOGONAL = 1e-12
_SPLIT = 1e-4  # how far rounding may part the members of a repeated eigenvalue, relative to it
_CLEAN = 1e-10  # the residual of an eigenspace above which longer arithmetic is tried


@dataclass(frozen=True)
class Eigenspaces:
    """The generalized eigenspaces.

    Attributes:
        nonzero: Those of the nonzero eigenvalues, one for each conjugate pair of a real matrix,
            each with an orthonormal basis, from smooth to rough.
        left: The kernels of Aᵀ at zero. Their conjugates are orthogonal to all the others.
        warnings: What could not be settled.
        residual: The worst residual of the nonzero ones.

    """

    nonzero: list[Piece]
    left: Kernels
    warnings: tuple[str, ...]
    residual: float

    def complement(self) -> list[Piece]:
        """The orthogonal complement of the nonzero eigenspaces, if there is one."""
        left = self.left
        if left.dimensions and not left.has_basis and left.work > _FILLED * left.matrix.doubles.nnz:
            # This is far quicker then, but is only as good as the others are apart.
            Q = orthogonal_complement(self.nonzero, left.matrix.doubles)
            if space_residual(left.matrix.doubles.conj(), 0, Q) <= _ORTHOGONAL:
                return self._zero(Q, None)
        return self._zero(left.basis().conj(), None)

    def null_space(self, *, with_basis: bool = True) -> list[Piece]:
        """The generalized null space, if there is one."""
        right = self.left.transposed()
        return self._zero(right.basis() if with_basis else np.empty((0, 0)), right)

    def _zero(self, vectors: Array, kernels: Kernels | None) -> list[Piece]:
        left = self.left
        piece = Piece(0, vectors, left.dimensions, left.exact, doubt=left.doubt, kernels=kernels)
        return [piece] if left.dimensions else []


def eigenspaces(matrix: ExactMatrix) -> Eigenspaces:
    """Split the space by eigenvalue: zero exactly, and the rest in doubles, checked.

    Long arithmetic takes over where the checks fail and the graph is small.
    """
    A, n = matrix.doubles, len(matrix)
    left = kernels_at(matrix.transposed(), Fraction(0), n)
    if left.dimensions[-1:] == (n,):
        return Eigenspaces([], left, _summary([], left), 0.0)
    pieces, unsure = settle(matrix, join(A, strong_parts(matrix, left)), left)
    pieces = [_cleaned(A, piece) for piece in pieces]
    wanted = n - max(left.dimensions, default=0)
    residual = pieces_residual(A, pieces)
    unsure = unsure or _dimension(pieces) != wanted or residual > _CLEAN
    if unsure and is_affordable(matrix, wanted) and (precise := precise_pieces(matrix)):
        pieces = _within_rounding(precise, pieces, wanted) if matrix.rounded else precise
        residual = pieces_residual(A, pieces)
    if _dimension(pieces) != wanted:
        left = _rest_as_zero(A, pieces, left)
    order = frequency_order(np.array([piece.value for piece in pieces])) if pieces else ()
    pieces = [pieces[i] for i in order]
    return Eigenspaces(pieces, left, _summary(pieces, left), residual)


def orthogonal_complement(pieces: list[Piece], A: Sparse) -> Array:
    """Orthonormal columns that complete the pieces, without forming a full orthogonal factor."""
    n = A.shape[0]
    if not any(piece.vectors.size for piece in pieces):
        return np.eye(n, dtype=A.dtype)
    known = np.vstack([piece.stored_rows() for piece in pieces]).T
    if known.shape[1] == n:
        return np.empty((n, 0), dtype=A.dtype)
    (factors, scalars), _ = linalg.qr(known, mode="raw", overwrite_a=True, check_finite=False)
    last = np.eye(n, n - known.shape[1], -known.shape[1], dtype=factors.dtype, order="F")
    apply = routine("ormqr", factors)
    return np.asarray(apply("L", "N", factors, scalars, last, 64 * (n + 65), overwrite_c=True)[0])


def _dimension(pieces: list[Piece]) -> int:
    return sum(piece.vectors.shape[1] * (1 + piece.paired) for piece in pieces)


def _cleaned(A: Sparse, piece: Piece) -> Piece:
    if piece.kernels is None or space_residual(A, piece.value, piece.vectors) <= _CLEAN:
        return piece
    return replace(piece, vectors=piece.kernels.basis())


def _within_rounding(precise: list[Piece], found: list[Piece], wanted: int) -> list[Piece]:
    """The precise pieces, less those into which rounding has split a repeated eigenvalue."""
    rest = sorted(precise, key=lambda piece: abs(piece.value))
    while _dimension(rest) > wanted:
        del rest[0]
    for piece in found:
        if piece.kernel_dimensions[-1] == 1:
            continue
        rest.sort(key=lambda other: abs(other.value - piece.value))
        sizes = np.cumsum([_dimension([other]) for other in rest]).tolist()
        count = sizes.index(size) + 1 if (size := _dimension([piece])) in sizes else 0
        if count > 1 and piece.doubt is None:
            rest[:count] = [piece]
        elif count > 1 and abs(rest[1].value - rest[0].value) < _SPLIT * abs(piece.value):
            doubt = uncertain_rank(rest[0].value, LAST_DIGITS)
            rest[:count] = [replace(other, doubt=doubt) for other in rest[:count]]
    return rest if _dimension(rest) == wanted else precise


def _rest_as_zero(A: Sparse, pieces: list[Piece], left: Kernels) -> Kernels:
    """Kernels for what the pieces leave, where the components and the whole disagree on zero."""
    Q = orthogonal_complement(pieces, A).conj()
    tolerance = 1000 * EPS * float(linalg.norm(A.data))
    steps = staircase(Q.conj().T @ (A.T @ Q), tolerance=tolerance, nilpotent=True)
    doubt = uncertain_rank(0, LAST_DIGITS)
    found = Kernels(
        left.matrix, left.eigenvalue, steps.dimensions, exact=False, max_nodes=len(Q), doubt=doubt
    )
    return found.with_basis(Q @ steps.basis)


def _summary(pieces: list[Piece], left: Kernels) -> tuple[str, ...]:
    doubts = [doubt for doubt in (left.doubt, *(piece.doubt for piece in pieces)) if doubt]
    if (more := len(doubts) - _NAMED_DOUBTS) > 0:
        doubts[_NAMED_DOUBTS:] = [f"{more:,} more eigenvalues are uncertain."]
    return tuple(doubts)
