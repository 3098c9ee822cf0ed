"""The stored transform of a region, whichever way it was found."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from taxi_aim.spectral import (
    BandSet,
    Decomposition,
    load_bands,
    load_decomposition,
    load_tiled_bands,
)
from taxi_aim.store.stage import Output


class Transform(NamedTuple):
    """The bands of a region, and its decomposition by each method. Tiles give no decompositions."""

    bands: BandSet
    decompositions: Mapping[str, Decomposition]

    @classmethod
    def load(cls, decompositions: Mapping[str, Output], tiles: Output | None) -> Self:
        """Map the outputs of the one stage or the other from disk."""
        if tiles:
            return cls(load_tiled_bands(tiles["bands"]), {})
        loaded = {
            method: load_decomposition(stored["decomposition"])
            for method, stored in decompositions.items()
        }
        return cls(load_bands(decompositions["aim"]["bands"], loaded["aim"]), loaded)

    @property
    def name(self) -> str:
        """What ``signals.transform`` calls it."""
        return "dense" if self.decompositions else "tiles"
