"""A Jordan chain whose vectors may differ in length by more than doubles can hold."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.spectral._matrix import scaled
from taxi_aim.spectral._types import Array, Indices

_WIDEST = 330  # binary orders between the vectors of a chain, so that their squares still fit
_RANGE = 970  # binary orders below 1 at which a double begins to lose digits beside its neighbours


@dataclass(frozen=True, eq=False)
class Chain:
    """Vector k is column k of ``columns``, whose entries are of order 1, times 2^exponents[k]."""

    columns: Array
    exponents: Indices

    @classmethod
    def of(cls, columns: Array, exponents: ArrayLike = 0) -> Self:
        """The chain of any columns times 2 to these powers."""
        own = np.frexp(np.abs(columns).max(axis=0))[1]
        return cls(scaled(columns, -own), own + np.asarray(exponents, dtype=np.intp))

    @property
    def underflows(self) -> bool:
        """Whether ``vectors`` loses its shortest ones."""
        return bool(np.ptp(self.exponents) > _RANGE)

    def vectors(self) -> Array:
        """The chain, scaled as a whole to a largest entry of modulus 1."""
        vectors = scaled(self.columns, self.exponents - self.exponents.max())
        return np.asarray(vectors / np.abs(vectors).max())

    def normalised(self) -> Array:
        """The chain, scaled as a whole to a longest vector of norm 1."""
        vectors = self.vectors()
        return np.asarray(vectors / np.linalg.norm(vectors, axis=0).max())

    def basis(self) -> Array:
        """The normalised chain, or unit vectors if its lengths are too far apart to invert."""
        return self.directions() if np.ptp(self.exponents) > _WIDEST else self.normalised()

    def directions(self) -> Array:
        """The vectors, each with norm 1."""
        return np.asarray(self.columns / np.linalg.norm(self.columns, axis=0))
