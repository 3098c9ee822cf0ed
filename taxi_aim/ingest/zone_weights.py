"""How often trips with known coordinates begin and end at each node."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.ingest.outcomes import floats
from taxi_aim.machine import scratch_database
from taxi_aim.resources import read_sql
from taxi_aim.routing.snap import SnapGrid, snap
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.streets.zone_draw import NodeWeights
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.trips.read import damage_reported, trip_parts


def count_ends(grid: SnapGrid, trips: Path, reading: ReadingSettings) -> NodeWeights:
    """Count, for each node, the pickups and the drop-offs of some trip files that snap to it."""
    size = len(grid.places)
    counts: NodeWeights = {"pickup": np.zeros(size, np.int64), "dropoff": np.zeros(size, np.int64)}
    with TemporaryDirectory(prefix="taxi-aim-") as scratch, scratch_database() as connection:
        for path in find_trip_files([str(trips)]):
            with suppress(NotTripsError), damage_reported(path):
                for _ in trip_parts(connection, path, reading, Path(scratch)):
                    for rows in connection.sql(read_sql("reading/known_ends")).to_arrow_reader():
                        for end, total in counts.items():
                            nodes = snap(
                                grid, floats(rows[f"{end}_lat"]), floats(rows[f"{end}_lon"])
                            )
                            total[:] += np.bincount(nodes[nodes >= 0], minlength=size)
    if not any(total.any() for total in counts.values()):
        raise InputError(
            f"{trips} has no trip with coordinates on this network, so it gives no weights. "
            "Name other trips as weights under [zones] in taxi-aim.toml, or remove the setting."
        )
    return counts
