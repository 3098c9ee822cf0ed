"""The Jordan structure of a whole matrix."""

from dataclasses import replace

import numpy as np

from taxi_aim.spectral._matrix import adjacency, is_integer
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._structure import JordanStructure, exact_structure
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Graph, Sparse
from taxi_aim.spectral._variation import frequency_order

_PRIME = 2**31 - 1  # the product of two residues fits a machine word
_NEARLY_WHOLE = 1e-8


def integer_spectrum(
    A: Graph, *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> list[JordanStructure]:
    """The structure of each repeated integer eigenvalue, in the order 0, 1, −1, 2 and so on.

    For an integer matrix it is exact and takes no dense step; for any other it is numerical.
    """
    matrix = adjacency(A, weight=weight)
    if is_integer(matrix):
        found = [exact_structure(matrix, value, max_nodes) for value in _candidates(matrix)]
    else:
        found = [
            replace(structure, eigenvalue=whole)
            for structure in jordan_form(matrix, max_nodes=max_nodes)
            if abs(structure.eigenvalue - (whole := round(structure.eigenvalue.real)))
            < _NEARLY_WHOLE
        ]
    repeated = [structure for structure in found if structure.algebraic_multiplicity > 1]
    return sorted(repeated, key=lambda s: (abs(s.eigenvalue), -s.eigenvalue.real))


def jordan_form(
    A: Graph, *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> list[JordanStructure]:
    """The structure of every eigenvalue, from smooth to rough; each says whether it is exact."""
    from taxi_aim.spectral._eigenspaces import eigenspaces

    matrix = adjacency(A, weight=weight)
    check_size(matrix.shape[0], max_nodes=max_nodes)
    spaces = eigenspaces(matrix)
    pieces = spaces.nonzero + [
        replace(space, value=space.value.conjugate(), vectors=space.vectors.conj())
        for space in spaces.nonzero
        if space.paired
    ]
    found = [_structure_of(matrix, piece) for piece in pieces]
    if spaces.numerical_zero is not None:
        found.append(_structure_of(matrix, spaces.numerical_zero))
    elif spaces.zero is not None:
        found.append(exact_structure(matrix, 0, max_nodes))
    warn(spaces.warnings)
    return [found[i] for i in frequency_order(np.array([s.eigenvalue for s in found], complex))]


def _structure_of(A: Sparse, space: Piece) -> JordanStructure:
    return JordanStructure(
        space.value if space.value.imag else space.value.real,
        list(space.kernel_dimensions),
        exact=space.exact,
        warnings=(space.doubt,) if space.doubt else (),
        _basis=lambda: space.vectors @ space.staircase(A).basis,
        _chains=lambda: [chain / np.abs(chain).max() for chain in space.chains(A)],
    )


def _candidates(A: Sparse) -> list[int]:
    """Integers among which are all integer eigenvalues.

    They are the small roots of the minimal polynomial modulo a prime, which Wiedemann's method
    reads off 2N sparse products. It overlooks an eigenvalue with probability 1e-9.
    """
    from flint import fmpz_mat, fmpz_mod_poly_ctx

    n, rows, columns = A.shape[0], abs(A).sum(axis=1).max(), abs(A).sum(axis=0).max()
    if rows >= _PRIME // 2:
        check_size(n)
        polynomial = fmpz_mat(A.toarray().astype(np.int64).tolist()).charpoly()
        return [int(root) for root, _ in polynomial.roots()]
    M = A.astype(np.int64)
    u, x = np.random.default_rng(0).integers(_PRIME, size=(2, n))
    sequence = []
    for _ in range(2 * n):
        sequence.append(int(_reduced(u * x).sum()))
        x = _reduced(M @ x)
    roots = fmpz_mod_poly_ctx(_PRIME).minpoly(sequence).roots()
    signed = [(int(root) + _PRIME // 2) % _PRIME - _PRIME // 2 for root, _ in roots]
    return [value for value in signed if abs(value) <= min(rows, columns)]


def _reduced(values: Array) -> Array:
    """``values % _PRIME``, which NumPy computes far more slowly than a quotient."""
    return np.asarray(values - values // _PRIME * _PRIME)
