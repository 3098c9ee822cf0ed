"""How often trips with known coordinates begin and end at each node."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.resources import read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.streets.geometry import in_space
from taxi_aim.streets.network import Network
from taxi_aim.streets.zone_draw import End
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.trips.read import damage_reported, trip_parts

_REACH_M = 200.0


def count_ends(
    network: Network, trips: Path, reading: ReadingSettings
) -> dict[End, NDArray[np.int64]]:
    """For each node, the pickups and the drop-offs in some trip files to which it is nearest."""
    snappable = np.flatnonzero(network.nodes["snappable"].to_numpy())
    tree = KDTree(in_space(network.nodes["lat"], network.nodes["lon"])[snappable])
    size = len(network.nodes)
    counts: dict[End, NDArray[np.int64]] = {
        "pickup": np.zeros(size, np.int64),
        "dropoff": np.zeros(size, np.int64),
    }
    with TemporaryDirectory(prefix="taxi-aim-") as scratch, duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        for path in find_trip_files([str(trips)]):
            with suppress(NotTripsError), damage_reported(path):
                for _ in trip_parts(connection, path, reading, Path(scratch)):
                    for batch in connection.sql(read_sql("reading/known_ends")).to_arrow_reader():
                        for end, total in counts.items():
                            points = in_space(batch[f"{end}_lat"], batch[f"{end}_lon"])
                            total[snappable] += _nearest_counts(tree, points)
    if not any(total.any() for total in counts.values()):
        raise InputError(
            f"{trips} has no trip with coordinates on this network, so it gives no weights. "
            "Name other trips as weights under [zones] in taxi-aim.toml, or remove the setting."
        )
    return counts


def _nearest_counts(tree: KDTree, points: NDArray[np.float64]) -> NDArray[np.intp]:
    known = points[np.isfinite(points).all(axis=1)]
    _, nearest = tree.query(known, distance_upper_bound=_REACH_M)
    return np.bincount(nearest, minlength=tree.n + 1)[: tree.n]
