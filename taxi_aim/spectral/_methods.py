"""The four transforms."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._structure import exact_structure
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Graph, Sparse

if TYPE_CHECKING:
    from taxi_aim.spectral._eigenspaces import Eigenspaces

METHODS = ("aim", "aim-oblique", "jordan", "eigenvector")


def decompose(
    A: Graph | Decomposition,
    method: str = "aim",
    *,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> Decomposition:
    """Split the signals on a directed graph into spectral components.

    Args:
        A: A NumPy or SciPy sparse array, or an igraph or NetworkX graph. The graph's ``aim``
            decomposition in its place spares the eigenproblem.
        method: ``aim`` takes the generalized eigenspaces of the nonzero eigenvalues and the
            orthogonal complement of their sum; ``aim-oblique`` every generalized eigenspace;
            ``jordan`` every Jordan subspace; ``eigenvector`` every vector of every chain.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.

    """
    from taxi_aim.spectral._assembly import assemble

    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of: {', '.join(METHODS)}.")
    matrix, spaces = eigenspaces_of(A, weight, max_nodes)
    decomposition = assemble(matrix, method, _pieces(matrix, spaces, method), spaces.warnings)
    warn(decomposition.warnings)
    return decomposition


def eigenspaces_of(
    source: Graph | Decomposition, weight: str | None, max_nodes: int
) -> tuple[Sparse, "Eigenspaces"]:
    """The matrix and its eigenspaces, taken from an ``aim`` decomposition where it holds them."""
    from taxi_aim.spectral._eigenspaces import Eigenspaces, eigenspaces

    if not isinstance(source, Decomposition):
        matrix = adjacency(source, weight=weight)
        check_size(matrix.shape[0], max_nodes=max_nodes)
        return matrix, eigenspaces(matrix)
    matrix, basis = source._matrix, source._basis  # noqa: SLF001 - shared within the package
    if source.method != "aim" or not source.exact[source.eigenvalues == 0].all():
        return matrix, eigenspaces(matrix)
    pieces = [
        Piece(
            complex(value),
            source.basis(i),
            source.kernel_dimensions[i],
            bool(source.exact[i]),
            bool(side),
        )
        for i, value in enumerate(source.eigenvalues)
        if (side := basis.side[source.offsets[i]]) >= 0
    ]
    zero = next((piece for piece in pieces if piece.value == 0), None)
    nonzero = [piece for piece in pieces if piece is not zero]
    return matrix, Eigenspaces(nonzero, zero, None, source.warnings)


def true_eigenspaces(A: Sparse, spaces: "Eigenspaces") -> list[Piece]:
    """The generalized eigenspaces, with the generalized null space itself for zero."""
    if spaces.zero is None:
        return spaces.nonzero
    zero = spaces.numerical_zero or replace(
        spaces.zero, vectors=exact_structure(A, 0, A.shape[0]).basis()
    )
    return [zero, *spaces.nonzero]


def _pieces(A: Sparse, spaces: "Eigenspaces", method: str) -> list[Piece]:
    if method == "aim":
        return spaces.nonzero if spaces.zero is None else [spaces.zero, *spaces.nonzero]
    if method == "aim-oblique":
        return true_eigenspaces(A, spaces)
    found = [(space, space.chains(A)) for space in spaces.nonzero]
    if spaces.numerical_zero is not None:
        found.append((spaces.numerical_zero, spaces.numerical_zero.chains(A)))
    elif spaces.zero is not None:
        found.append((spaces.zero, exact_structure(A, 0, A.shape[0]).chains()))
    return [
        replace(space, vectors=part / np.linalg.norm(part, axis=0).max())
        for space, chains in found
        for chain in chains
        for part in ([chain] if method == "jordan" else np.hsplit(chain, chain.shape[1]))
    ]
