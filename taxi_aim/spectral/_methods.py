"""The four transforms."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._fractions import ExactMatrix, read_fractions
from taxi_aim.spectral._labels import node_ids_of
from taxi_aim.spectral._matrix import exact_adjacency
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._residuals import chain_residual, pieces_residual, space_residual
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Graph, Sparse
from taxi_aim.spectral._variation import SHIFTS, check_shift

if TYPE_CHECKING:
    from taxi_aim.spectral._eigenspaces import Eigenspaces

METHODS = ("aim", "aim-oblique", "jordan", "eigenvector")

_NOT_AIM = (
    "The zero component of 'aim' is the left null space, which for this directed Laplacian is not "
    "the constant signal. The method 'aim-oblique' keeps that signal at frequency 0."
)


def decompose(
    A: Graph | Decomposition,
    method: str = "aim",
    *,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
    shift: str | None = None,
) -> Decomposition:
    """Split the signals on a directed graph into spectral components.

    Args:
        A: A matrix, a pandas frame or a graph object. The graph's ``aim`` decomposition in its
            place spares the eigenproblem.
        method: ``aim`` takes the generalized eigenspaces of the nonzero eigenvalues and the
            orthogonal complement of their sum; ``aim-oblique`` every generalized eigenspace;
            ``jordan`` every Jordan subspace; ``eigenvector`` every vector of every chain.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.
        shift: What the matrix is: ``adjacency``, the default, or ``laplacian``. It decides which
            eigenvalues are smooth, and does not change the matrix.

    """
    from taxi_aim.spectral._assembly import assemble

    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of: {', '.join(METHODS)}.")
    shift = shift or (A.shift if isinstance(A, Decomposition) else SHIFTS[0])
    matrix, spaces = eigenspaces_of(A, weight, max_nodes, shift)
    pieces, recurrence = _pieces(matrix.doubles, spaces, method)
    found = assemble(
        matrix.doubles,
        method,
        pieces,
        spaces.warnings,
        recurrence,
        shift=shift,
        node_ids=node_ids_of(A),
    )
    if shift == "laplacian" and method == "aim" and _loses_constant(matrix.doubles):
        found = replace(found, warnings=(*found.warnings, _NOT_AIM))
    warn(found.warnings)
    return found


def eigenspaces_of(
    source: Graph | Decomposition, weight: str | None, max_nodes: int, shift: str = SHIFTS[0]
) -> tuple[ExactMatrix, "Eigenspaces"]:
    """The matrix and its eigenspaces, taken from an ``aim`` decomposition where it holds them."""
    from taxi_aim.spectral._eigenspaces import Eigenspaces, eigenspaces

    if not isinstance(source, Decomposition):
        matrix = exact_adjacency(source, weight)
        check_size(len(matrix), max_nodes=max_nodes)
        check_shift(shift, matrix.doubles)
        return matrix, eigenspaces(matrix)
    basis = source._basis  # noqa: SLF001 - shared within the package
    matrix = read_fractions(source._matrix)  # noqa: SLF001
    check_shift(shift, matrix.doubles)
    if source.method != "aim":
        return matrix, eigenspaces(matrix)
    left, pieces = kernels_at(matrix.transposed(), Fraction(0), len(matrix)), []
    for i, value in enumerate(source.eigenvalues.tolist()):
        dimensions, exact = source.kernel_dimensions[i], bool(source.exact[i])
        if not value and dimensions == left.dimensions:
            left = left.with_basis(source.basis(i).conj())
        elif value and (side := basis.side[source.offsets[i]]) >= 0:
            fraction = matrix.fraction_for(value.real) if exact and len(dimensions) > 1 else None
            kernels = kernels_at(matrix, fraction, len(matrix)) if fraction else None
            fitting = kernels if kernels and kernels.dimensions == dimensions else None
            pieces.append(
                Piece(value, source.basis(i), dimensions, exact, bool(side), kernels=fitting)
            )
    if source.dimensions[source.eigenvalues == 0].sum() != max(left.dimensions, default=0):
        return matrix, eigenspaces(matrix)
    return matrix, Eigenspaces(
        pieces, left, source.warnings, pieces_residual(matrix.doubles, pieces)
    )


def _pieces(A: Sparse, spaces: "Eigenspaces", method: str) -> tuple[list[Piece], float]:
    """The components of a method, and the residual of their recurrence."""
    if method in ("aim", "aim-oblique"):
        zero = spaces.complement() if method == "aim" else spaces.null_space()
        invariant_under = A.conj().T if method == "aim" else A
        residuals = [space_residual(invariant_under, 0, piece.vectors) for piece in zero]
        return [*zero, *spaces.nonzero], max([spaces.residual, *residuals])
    found = [(s, s.chains(A)) for s in (*spaces.nonzero, *spaces.null_space(with_basis=False))]
    pieces = [
        replace(space, vectors=part)
        for space, chains in found
        for chain in chains
        for part in ([chain.basis()] if method == "jordan" else chain.directions().T[:, :, None])
    ]
    return pieces, max(chain_residual(A, space.value, chains) for space, chains in found)


def _loses_constant(L: Sparse) -> bool:
    """Whether the constant signal is in the kernel of a Laplacian, but not in that of Lᵀ."""
    rows, columns = (np.abs(L.sum(axis=axis)).max() / (abs(L).max() or 1) for axis in (1, 0))
    return bool(rows < 1e-12 < columns)
