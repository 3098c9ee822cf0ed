"""How the demo's drivers get from one place to another: by the quickest way, over fast roads."""

from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from taxi_aim.arrays import Floats, to_metres
from taxi_aim.demo.city import City

FAST_KMH, SLOW_KMH = 30.0, 18.0


class _Ways(NamedTuple):
    corners: KDTree
    metres: Floats  # from each node to each other
    seconds: Floats


def drive(city: City, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return the metres and seconds between the nodes nearest to rows of (avenue, street)."""
    ways = _ways(city)
    origin, destination = (ways.corners.query(each * city.gaps_m)[1] for each in (start, end))
    return ways.metres[origin, destination], ways.seconds[origin, destination]


@cache
def _ways(city: City) -> _Ways:
    nodes, edges = city.tables()
    ids, length_m = nodes["node_id"].to_numpy(), edges["length_m"].to_numpy()
    source, target = (np.searchsorted(ids, edges[key]) for key in ("from_node", "to_node"))
    fast = edges.select(pl.col("name").is_in(city.fast_roads())).to_series().to_numpy()
    time_s: Floats = 3.6 * length_m / np.where(fast, FAST_KMH, SLOW_KMH)
    seconds, before = dijkstra(
        sparse.csr_array((time_s, (source, target))), return_predecessors=True
    )
    # Each pass doubles the stretch of the path behind a node that `metres` covers.
    origin = np.arange(len(ids))[:, np.newaxis]
    before = np.where(before < 0, origin, before)
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    metres = np.linalg.norm(xy_m[before] - xy_m, axis=2)
    while (before != origin).any():
        metres, before = metres + metres[origin, before], before[origin, before]
    # Built-over blocks can cut a corner off. Its few trips go as the crow flies.
    seconds = np.where(np.isfinite(seconds), seconds, 3.6 * metres / SLOW_KMH)
    return _Ways(
        KDTree(np.column_stack(np.divmod(ids, city.streets)) * city.gaps_m), metres, seconds
    )
