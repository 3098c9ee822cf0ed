"""The graph Fourier transform of any directed graph, defective or not.

The names in ``__all__`` are public; docs/spectral-api.md describes them.
"""

from taxi_aim.spectral._band_set import BandSet
from taxi_aim.spectral._bands import Bands, find_bands, load_bands
from taxi_aim.spectral._chain_growth import PartialChains, compute_chains
from taxi_aim.spectral._completion import Completion, completed_graph, compute_missing
from taxi_aim.spectral._decomposition import Decomposition, load_decomposition
from taxi_aim.spectral._equivalence import Equivalence, g_equivalent
from taxi_aim.spectral._files.graphs import read_graph
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.signals import Signals, read_signals
from taxi_aim.spectral._filter_bank import FilterBank, LearnedFilter, filter_bank
from taxi_aim.spectral._hotspots import (
    Hotspot,
    find_hotspots,
    found_again,
    hotspot_stability,
    resample_days,
)
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._methods import METHODS, decompose
from taxi_aim.spectral._residuals import Residuals
from taxi_aim.spectral._ruhe import RuheRow, RuheTest, ruhe_test
from taxi_aim.spectral._runtime import RuntimeModel
from taxi_aim.spectral._size import check_size
from taxi_aim.spectral._spectrum import integer_spectrum, jordan_form, jordan_structure
from taxi_aim.spectral._structure import JordanStructure
from taxi_aim.spectral._tiled_bands import TiledBands, find_tiled_bands, load_tiled_bands
from taxi_aim.spectral._trust import SpectralWarning
from taxi_aim.spectral._variation import SHIFTS, total_variation

__all__ = [
    "METHODS",
    "SHIFTS",
    "BandSet",
    "Bands",
    "Completion",
    "Decomposition",
    "Equivalence",
    "FilterBank",
    "Hotspot",
    "JordanStructure",
    "LabelledGraph",
    "LearnedFilter",
    "PartialChains",
    "Residuals",
    "RuheRow",
    "RuheTest",
    "RuntimeModel",
    "Signals",
    "SpectralWarning",
    "TiledBands",
    "adjacency",
    "check_size",
    "completed_graph",
    "compute_chains",
    "compute_missing",
    "decompose",
    "filter_bank",
    "find_bands",
    "find_hotspots",
    "find_tiled_bands",
    "found_again",
    "g_equivalent",
    "hotspot_stability",
    "integer_spectrum",
    "jordan_form",
    "jordan_structure",
    "load_bands",
    "load_decomposition",
    "load_tiled_bands",
    "read_graph",
    "read_signals",
    "resample_days",
    "ruhe_test",
    "total_variation",
]
