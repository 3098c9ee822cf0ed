"""Complete a basis with orthogonal vectors, and the graph Â for which they are Jordan chains."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._chain_growth import PartialChains, compute_chains
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._labels import NodeIds
from taxi_aim.spectral._matrix import shifted
from taxi_aim.spectral._methods import eigenspaces_of
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._signals import as_signals
from taxi_aim.spectral._size import MAX_NODES
from taxi_aim.spectral._structure import block_sizes
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Graph, Indices, Sparse


@dataclass(frozen=True, eq=False)
class Completion:
    """A basis V̂ in which orthonormal vectors stand in for the chain vectors not computed.

    It is a Jordan basis of Â = V̂ J V̂⁻¹, where J is the Jordan form of A.

    Attributes:
        missing: The stand-ins, as columns.
        assigned: The eigenvalue that each was given to.

    """

    missing: Array = field(repr=False)
    assigned: Array
    _matrix: Sparse = field(repr=False)
    _misfit: Array = field(repr=False)  # (A − Â) times the stand-ins; on all else they agree
    _spaces: list[Piece] = field(repr=False)
    _warnings: tuple[str, ...] = field(repr=False)
    _node_ids: NodeIds = field(repr=False)

    @cached_property
    def decomposition(self) -> Decomposition:
        """The transform on this basis, with one component for each eigenvalue."""
        from taxi_aim.spectral._assembly import assemble

        pieces = [replace(s, vectors=np.linalg.qr(s.vectors)[0]) for s in self._spaces]
        # The stand-ins are chains of Â by its definition, and the rest have been checked.
        decomposition = assemble(
            self._matrix, "compute-missing", pieces, self._warnings, 0.0, node_ids=self._node_ids
        )
        warn(decomposition.warnings)
        return decomposition

    @property
    def fidelity(self) -> float:
        """‖A‖ / (‖A‖ + ‖A − Â‖) in the Frobenius norm: 1 if Â is A, and nearer 0 the less it is."""
        from scipy import linalg  # whose norm of a vector does not overflow

        size, error = linalg.norm(self._matrix.data), linalg.norm(self._misfit.ravel())
        return float(size / (size + error)) if error else 1.0

    def graph(self) -> Array:
        """Â as a dense array, real if A is."""
        return self.shift(np.eye(self._matrix.shape[0]))

    def shift(self, s: ArrayLike) -> Array:
        """Â s, without forming Â."""
        signal = as_signals(s, self._matrix.shape[0], self._node_ids)
        result = self._matrix @ signal - self._misfit @ (self.missing.conj().T @ signal)
        real = not (np.iscomplexobj(signal) or np.iscomplexobj(self._matrix.data))
        return np.asarray(result.real if real else result)


def compute_missing(
    A: Graph | Decomposition | PartialChains,
    *,
    seed: int = 0,
    keep_kernel: bool = True,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> Completion:
    """Complete the known vectors with their orthogonal complement.

    Args:
        A: The result of ``compute_chains``; or a matrix, graph or ``aim`` decomposition, of which
            the proper eigenvectors alone are then known.
        seed: Decides which stand-in takes which missing place, and so, where several eigenvalues
            are defective, which component it joins.
        keep_kernel: If false, all vectors of the eigenvalue zero are replaced, Ker A included.
            With complete chains for the other eigenvalues, that is the basis of ``aim``.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused before any work is done.

    """
    if not isinstance(A, PartialChains):
        A = compute_chains(A, budget=0, weight=weight, max_nodes=max_nodes)
    matrix, spaces = A._matrix, A._spaces  # noqa: SLF001 - shared within the package
    if not keep_kernel:
        spaces = [(s, chains if s.value else [c[:, :0] for c in chains]) for s, chains in spaces]
    complement = complement_of(matrix, spaces)
    stand_ins = complement[:, assignment(complement.shape[1], seed)]
    return complete(matrix, spaces, stand_ins, A.warnings, A._node_ids)  # noqa: SLF001


def completed_graph(
    A: Graph | Decomposition, *, weight: str | None = None, max_nodes: int = MAX_NODES
) -> Array:
    """Â = V̂ J V̂⁻¹ for the basis V̂ of ``aim``: the graph whose true transform that is.

    It is G-equivalent to A exactly when Ker A^m = Ker (Aᴴ)^m, for the index m of zero.
    """
    matrix, spaces = eigenspaces_of(A, weight, max_nodes)
    warn(spaces.warnings)
    for zero in spaces.complement():
        empty = [zero.vectors[:, :0]] * zero.kernel_dimensions[0]
        return complete(matrix.doubles, [(zero, empty)], zero.vectors, (), None).graph()
    return np.asarray(matrix.doubles.toarray())


def complement_of(A: Sparse, spaces: list[tuple[Piece, list[Array]]]) -> Array:
    """Orthonormal columns orthogonal to all the chains."""
    from taxi_aim.spectral._eigenspaces import orthogonal_complement

    return orthogonal_complement([replace(s, vectors=np.hstack(c)) for s, c in spaces], A)


def assignment(count: int, seed: int) -> Indices:
    """The order in which this seed hands out the stand-ins."""
    if seed < 0:
        raise InputError(f"The seed cannot be negative, as {seed} is.")
    return np.random.default_rng(seed).permutation(count)


def complete(
    A: Sparse,
    spaces: list[tuple[Piece, list[Array]]],
    stand_ins: Array,
    warnings: tuple[str, ...],
    node_ids: NodeIds,
) -> Completion:
    """Fill each chain up to the size of its block with the stand-ins, in their order."""
    supply = iter(stand_ins.T)
    added: list[tuple[complex, Array, Array]] = []  # eigenvalue, stand-in, misfit
    pieces = []
    for space, chains in spaces:
        if sum(chain.shape[1] for chain in chains) == space.kernel_dimensions[-1]:
            pieces.append(space)
            continue
        M, vectors = shifted(A, space.value), []
        for chain, size in zip(chains, block_sizes(space.kernel_dimensions), strict=True):
            links = list(chain.T)
            while len(links) < size:
                v = (
                    (next(supply) + 1j * next(supply)) / np.sqrt(2)
                    if space.paired
                    else next(supply)
                )
                misfit = M @ v - (links[-1] if links else 0)
                added.append((space.value, v, misfit))
                if space.paired:
                    added.append((space.value.conjugate(), v.conj(), misfit.conj()))
                links.append(v)
            vectors += links
        pieces.append(replace(space, vectors=np.column_stack(vectors)))
    assigned = np.array([value for value, _, _ in added], dtype=np.complex128)
    missing = np.column_stack([stand_ins[:, :0], *(v for _, v, _ in added)])
    misfits = np.column_stack([stand_ins[:, :0], *(misfit for _, _, misfit in added)])
    return Completion(missing, assigned, A, misfits, pieces, warnings, node_ids)
