"""Bands: unions of components whose energies can be trusted."""

from dataclasses import dataclass
from os import PathLike

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._band_merging import MAX_CONDITION, merge_groups, renumbered
from taxi_aim.spectral._band_set import BandSet
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._labels import NodeIds
from taxi_aim.spectral._signals import multiply
from taxi_aim.spectral._storage import read_folder, write_folder
from taxi_aim.spectral._types import Array, Floats, Indices

_SAVED = ("band_of", "dimensions", "conditions", "_vectors", "_duals")


@dataclass(frozen=True, eq=False, repr=False)
class Bands(BandSet):
    """The bands of a decomposition, numbered from smooth to rough. Made by ``find_bands``.

    Band 0 is the zero eigenvalue's; it is empty if A is not singular.

    Attributes:
        band_of: The band of each component.
        dimensions: The dimension of each band.
        conditions: ‖P‖_F / √dimension of each band's projector; 1 if it is orthogonal or empty.
        node_ids: The label of each node, if the graph had labels.

    """

    band_of: Indices
    dimensions: Indices
    conditions: Floats
    # The rows of all bands but the widest, by band. The widest is what the others leave of a
    # signal, which spares most of the work and the cancellation among its vectors.
    _vectors: Array
    _duals: Array
    node_ids: NodeIds = None

    def __repr__(self) -> str:
        return f"<Bands: {len(self)} bands of {len(self.band_of)} components>"

    @property
    def n_nodes(self) -> int:
        """N."""
        return int(self._vectors.shape[1])

    def save(self, folder: str | PathLike[str]) -> None:
        """Write plain ``.npy`` and JSON files for ``load_bands``."""
        write_folder(
            folder, "bands", {}, {name.lstrip("_"): getattr(self, name) for name in _SAVED}
        )

    def _coefficients(self, s: Array) -> Array:
        return multiply(self._duals, s)

    def _energy(self, s: Array, coefficients: Array) -> Floats:
        terms = (multiply(self._vectors, s.conj()) * coefficients).real
        energy = np.zeros((len(self), *s.shape[1:]))
        widest, sizes = _stored_sizes(self.dimensions)
        if sizes.any():
            energy[sizes > 0] = np.add.reduceat(terms, (np.cumsum(sizes) - sizes)[sizes > 0])
        energy[widest] = np.sum(np.abs(s) ** 2, axis=0) - energy.sum(axis=0)
        return energy

    def _project(self, s: Array, coefficients: Array, band: int) -> tuple[slice, Array]:
        widest, sizes = _stored_sizes(self.dimensions)
        if band == widest:
            return slice(None), np.asarray(s - multiply(self._vectors.T, coefficients))
        rows = slice(sizes[:band].sum(), sizes[: band + 1].sum())
        return slice(None), multiply(self._vectors[rows].T, coefficients[rows])


def find_bands(decomposition: Decomposition, *, max_condition: float = MAX_CONDITION) -> Bands:
    """Merge components, conjugates together, until each band's projector is well conditioned.

    The worst band joins the one that cancels it most, until ‖P‖_F / √dimension is at most
    ``max_condition`` for all. The zero eigenvalue is band 0 and is never merged.
    """
    if not max_condition >= 1:
        raise InputError(f"No projector has a condition below 1, so {max_condition} cannot be met.")
    if not decomposition.residuals.round_trip < 1:
        raise InputError(
            "This transform has no correct digit, as its warnings say, so it gives no bands. "
            "The method 'aim' on a matrix of 0 and 1 is the likeliest to give them."
        )
    basis = decomposition._basis  # noqa: SLF001 - shared within the package
    component = np.repeat(np.arange(len(decomposition)), decomposition.dimensions)
    nonzero = decomposition.eigenvalues[component] != 0
    band, condition = np.zeros(len(component), dtype=np.intp), np.ones(len(component))
    if nonzero.any():
        joined = np.minimum(component, component[basis.partner])[nonzero]
        groups, condition[nonzero] = merge_groups(
            basis.vectors[nonzero],
            basis.duals[nonzero],
            np.unique(joined, return_inverse=True)[1],
            max_condition,
        )
        band[nonzero] = 1 + renumbered(groups)
    if not nonzero.all():
        V, W = basis.vectors[~nonzero], basis.duals[~nonzero]
        condition[~nonzero] = np.sqrt(abs(np.sum((V.conj() @ V.T) * (W.conj() @ W.T))) / len(V))
    dimensions = np.bincount(band)
    conditions = np.ones(len(dimensions))
    conditions[band] = condition
    rows = np.argsort(band, kind="stable")
    rows = rows[band[rows] != _stored_sizes(dimensions)[0]]
    band_of = band[decomposition.offsets[:-1]]
    return Bands(
        band_of,
        dimensions,
        conditions,
        basis.vectors[rows],
        basis.duals[rows],
        decomposition.node_ids,
    )


def load_bands(folder: str | PathLike[str], decomposition: Decomposition) -> Bands:
    """The saved bands of this decomposition, mapped from disk."""
    _, arrays = read_folder(folder, "bands")
    bands = Bands(
        **{name: arrays[name.lstrip("_")] for name in _SAVED}, node_ids=decomposition.node_ids
    )
    if len(bands.band_of) != len(decomposition) or not np.array_equal(
        np.bincount(bands.band_of, decomposition.dimensions), bands.dimensions
    ):
        raise InputError(f"{folder}: these bands belong to another decomposition. Find them again.")
    return bands


def _stored_sizes(dimensions: Indices) -> tuple[int, Indices]:
    """The widest band, and the number of stored rows of each band."""
    widest = int(np.argmax(dimensions))
    return widest, np.where(np.arange(len(dimensions)) == widest, 0, dimensions)
