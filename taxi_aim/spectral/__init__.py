"""The graph Fourier transform of any directed graph, defective or not.

The names in ``__all__`` are public; docs/spectral-api.md describes them.
"""

from taxi_aim.spectral._bands import Bands, find_bands, load_bands
from taxi_aim.spectral._decomposition import Decomposition, load_decomposition
from taxi_aim.spectral._hotspots import Hotspot, find_hotspots, hotspot_stability
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._methods import METHODS, decompose
from taxi_aim.spectral._size import check_size
from taxi_aim.spectral._structure import JordanStructure, jordan_structure
from taxi_aim.spectral._trust import SpectralWarning
from taxi_aim.spectral._variation import total_variation

__all__ = [
    "METHODS",
    "Bands",
    "Decomposition",
    "Hotspot",
    "JordanStructure",
    "SpectralWarning",
    "adjacency",
    "check_size",
    "decompose",
    "find_bands",
    "find_hotspots",
    "hotspot_stability",
    "jordan_structure",
    "load_bands",
    "load_decomposition",
    "total_variation",
]
