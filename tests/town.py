"""The generated town of the benchmarks, with zones for it."""

import json

import polars as pl

from benchmarks.town import CITY, Town, all_rows, town_trips, write_trips

__all__ = ["CITY", "Town", "all_rows", "town_trips", "with_zones", "write_trips", "write_zones"]

WEST, EAST, SOUTH, MIDDLE, NORTH = -71.501, -71.480, 39.494, 39.502, 39.510


def write_zones(path):
    """Two zones: 1 is the south of the town and 2 its north."""

    def zone(number, south, north):
        ring = [(WEST, south), (EAST, south), (EAST, north), (WEST, north), (WEST, south)]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"LocationID": number}, "geometry": shape}

    zones = [zone(1, SOUTH, MIDDLE), zone(2, MIDDLE, NORTH)]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": zones}))
    return path


def with_zones(trips, keep_coordinates=False):
    """Trips with their zones. They keep their coordinates where the expression says so."""
    zones = {
        name: 1 + (pl.col(f"{end}_latitude") > MIDDLE)
        for name, end in (("PULocationID", "pickup"), ("DOLocationID", "dropoff"))
    }
    coordinates = pl.col("^.*itude$")
    zoned = trips.with_columns(**zones)
    if keep_coordinates is False:
        return zoned.drop(coordinates)
    return zoned.with_columns(pl.when(keep_coordinates).then(coordinates).name.keep())
