"""What all bands can do, whether they come from a decomposition or from tiles."""

from abc import ABC, abstractmethod
from os import PathLike
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._labels import NodeIds
from taxi_aim.spectral._signals import as_signals
from taxi_aim.spectral._types import Array, Floats, Indices


class BandSet(ABC):
    """Bands whose projections add up to the signal: ``Bands`` or ``TiledBands``."""

    dimensions: Indices
    conditions: Floats
    node_ids: NodeIds

    # Whether band 0 is all that was left unresolved, and so may hold hotspots.
    _zero_is_rest: ClassVar[bool] = False

    def __len__(self) -> int:
        return len(self.dimensions)

    @property
    @abstractmethod
    def n_nodes(self) -> int:
        """N."""

    @abstractmethod
    def save(self, folder: str | PathLike[str]) -> None:
        """Write plain ``.npy`` and JSON files."""

    def energy(self, s: ArrayLike) -> Floats:
        """The real part of sᴴ P s for each band; they sum to ‖s‖²."""
        signal = as_signals(s, self.n_nodes, self.node_ids)
        return self._energy(signal, self._coefficients(signal))

    def covered_share(self, s: ArrayLike) -> Floats:
        """The share of ‖s‖² in the bands that were resolved: 1 unless they come from tiles."""
        if not self._zero_is_rest:
            return np.ones(as_signals(s, self.n_nodes, self.node_ids).shape[1:])
        energy = self.energy(s)
        total = energy.sum(axis=0)
        return np.asarray(1 - energy[0] / np.where(total > 0, total, 1))

    def project(self, s: ArrayLike, band: int) -> Array:
        """P s: the part of s in one band."""
        if not 0 <= band < len(self):
            raise InputError(f"There is no band {band}: they are numbered 0 to {len(self) - 1}.")
        signal = as_signals(s, self.n_nodes, self.node_ids)
        nodes, values = self._project(signal, self._coefficients(signal), band)
        projection = np.zeros(signal.shape, values.dtype)
        projection[nodes] = values
        return projection

    def node_parts(self, s: ArrayLike, band: int) -> Floats:
        """Each node's part s[n] × (P s)[n] of a band's energy."""
        signal = as_signals(s, self.n_nodes, self.node_ids)
        return np.asarray((signal.conj() * self.project(signal, band)).real)

    @abstractmethod
    def _coefficients(self, s: Array) -> Array:
        """What the next two need of a signal, so that it is computed only once."""

    @abstractmethod
    def _energy(self, s: Array, coefficients: Array) -> Floats: ...

    @abstractmethod
    def _project(self, s: Array, coefficients: Array, band: int) -> tuple[Indices | slice, Array]:
        """The nodes at which P s can be other than zero, and its values there."""
