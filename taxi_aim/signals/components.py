"""The transform of a region, dense or in tiles, stored with the tables that describe it."""

import warnings
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import polars as pl

from taxi_aim.arrays import Integers, to_metres
from taxi_aim.settings.pipeline import Method
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import Notes
from taxi_aim.streets.network import Network
from taxi_aim.streets.region_edges import region_edges

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from taxi_aim.spectral import BandSet

_IDS_PER_METHOD = 1_000_000


def component_ids(method: str, count: int) -> Integers:
    """Return the ids of a method's components. They do not depend on what other methods run."""
    return np.arange(count) + get_args(Method).index(method) * _IDS_PER_METHOD


def write_decomposition(output: Output, network: Network, method: Method, weighting: str) -> None:
    """Decompose the region, and for `aim` merge its components into bands."""
    from taxi_aim.spectral import decompose, find_bands

    matrix = _region_matrix(network, weighting)
    with warnings.catch_warnings():
        # The warnings are also kept in the decomposition, from where the run reports them.
        warnings.simplefilter("ignore")
        decomposition = decompose(matrix, method=method, max_nodes=matrix.shape[0])
    decomposition.save(output["decomposition"])
    band_of = None
    if method == "aim":
        bands = find_bands(decomposition)
        _write_bands(output, bands)
        band_of = bands.band_of
    pl.DataFrame(
        {
            "component_id": component_ids(method, len(decomposition.dimensions)),
            "dimension": decomposition.dimensions,
            "eigenvalue_re": decomposition.eigenvalues.real,
            "eigenvalue_im": decomposition.eigenvalues.imag,
            "algebraic_multiplicity": decomposition.algebraic_multiplicities,
            "geometric_multiplicity": decomposition.geometric_multiplicities,
            "max_chain_length": decomposition.max_chain_lengths,
            "tv_bound": decomposition.tv_bounds,
            "condition": decomposition.conditions,
            "exact": decomposition.exact,
        }
    ).with_columns(method=pl.lit(method), band_id=pl.lit(band_of).cast(pl.Int64)).write_parquet(
        output.table("components")
    )
    Notes(notes=[f"Method {method}: {doubt}" for doubt in decomposition.warnings]).save(output)


def write_tiles(output: Output, network: Network, weighting: str) -> None:
    """Find the smooth bands of a region that is too large to be decomposed."""
    from taxi_aim.spectral import find_tiled_bands

    region = network.nodes.filter("in_region")
    xy_m = to_metres(region["lat"].to_numpy(), region["lon"].to_numpy())
    _write_bands(output, find_tiled_bands(_region_matrix(network, weighting), xy_m))


def _region_matrix(network: Network, weighting: str) -> "csr_array[Any]":
    from scipy.sparse import csr_array

    edges = region_edges(network.nodes, network.edges)
    size = int(network.nodes["in_region"].sum())
    entries = edges["length_m"].to_numpy() if weighting == "length" else np.ones(len(edges), int)
    ends = edges["source"].to_numpy(), edges["target"].to_numpy()
    return csr_array((entries, ends), shape=(size, size))


def _write_bands(output: Output, bands: "BandSet") -> None:
    bands.save(output["bands"])
    rows = pl.DataFrame({"dimension": bands.dimensions, "condition": bands.conditions})
    rows = rows.fill_nan(None).with_row_index("band_id").filter(pl.col("dimension") > 0)
    rows.write_parquet(output.table("bands"))
