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
from taxi_aim.spectral._types import Array, Graph, Sparse

if TYPE_CHECKING:
    from taxi_aim.spectral._eigenspaces import Eigenspaces

METHODS = ("aim", "aim-oblique", "jordan", "eigenvector")


def decompose(
    A: Graph, method: str = "aim", *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> Decomposition:
    """Split the signals on a directed graph into spectral components.

    Args:
        A: A NumPy or SciPy sparse array, or an igraph or NetworkX graph.
        method: ``aim`` takes the generalized eigenspaces of the nonzero eigenvalues and the
            orthogonal complement of their sum; ``aim-oblique`` every generalized eigenspace;
            ``jordan`` every Jordan subspace; ``eigenvector`` every vector of every chain.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.

    """
    from taxi_aim.spectral._assembly import assemble
    from taxi_aim.spectral._eigenspaces import eigenspaces

    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of: {', '.join(METHODS)}.")
    matrix = adjacency(A, weight=weight)
    check_size(matrix.shape[0], max_nodes=max_nodes)
    spaces = eigenspaces(matrix)
    decomposition = assemble(matrix, method, _pieces(matrix, spaces, method), spaces.warnings)
    warn(decomposition.warnings)
    return decomposition


def chains_by_eigenvalue(A: Sparse, spaces: "Eigenspaces") -> list[tuple[Piece, list[Array]]]:
    """Each eigenvalue with its Jordan chains, each chain scaled to a longest vector of norm 1."""
    found = [(space, space.chains(A)) for space in spaces.nonzero]
    if spaces.numerical_zero is not None:
        found.append((spaces.numerical_zero, spaces.numerical_zero.chains(A)))
    elif spaces.zero is not None:
        found.append((spaces.zero, exact_structure(A, 0, A.shape[0]).chains()))
    return [
        (space, [chain / np.linalg.norm(chain, axis=0).max() for chain in chains])
        for space, chains in found
    ]


def _pieces(A: Sparse, spaces: "Eigenspaces", method: str) -> list[Piece]:
    if method in ("aim", "aim-oblique"):
        zero = spaces.zero
        if zero is not None and method == "aim-oblique":
            zero = spaces.numerical_zero or replace(
                zero, vectors=exact_structure(A, 0, A.shape[0]).basis()
            )
        return spaces.nonzero if zero is None else [zero, *spaces.nonzero]
    return [
        replace(space, vectors=part)
        for space, chains in chains_by_eigenvalue(A, spaces)
        for chain in chains
        for part in ([chain] if method == "jordan" else np.hsplit(chain, chain.shape[1]))
    ]
