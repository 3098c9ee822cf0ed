"""A small generated town with a few months of trips, for tests that run the whole pipeline."""

import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from taxi_aim.demo.city import City
from taxi_aim.demo.files import write_city
from taxi_aim.demo.trips import month_of_trips
from taxi_aim.warehouse.connect import connect
from taxi_aim.warehouse.tables import all_tables

CITY = City(avenues=6, streets=16)
WEST, EAST, SOUTH, MIDDLE, NORTH = -71.501, -71.480, 39.494, 39.502, 39.510


def town_trips(month, trips_a_day=30):
    return month_of_trips(CITY, 2012, month, trips_a_day, venues=())


def write_trips(path, trips):
    path.parent.mkdir(parents=True, exist_ok=True)
    trips.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    return path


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


@dataclass
class Town:
    folder: Path

    def __post_init__(self):
        self.streets, self.trips = self.folder / "streets", self.folder / "trips"
        self.workspace = self.folder / "workspace"
        write_city(self.streets, CITY)

    def add(self, month, name=None):
        return write_trips(self.trips / (name or f"{month:02}.csv"), town_trips(month))

    def set(self, text):
        self.workspace.mkdir(exist_ok=True)
        with (self.workspace / "taxi-aim.toml").open("a") as file:
            file.write(f"\n{text}\n")

    def outputs(self, kind="*"):
        """The stored outputs, each with the time at which its first file was written."""
        folders = self.workspace.glob(f"taxi-aim-store/{kind}/[!.]*")
        return {each: min(file.stat().st_mtime_ns for file in each.iterdir()) for each in folders}


def all_rows(workspace, skip=("runs", "source_files"), without=()):
    """Every public table, with numbers rounded and files by their last name.

    `without` names columns to leave out.
    """

    def plain(cell):
        if isinstance(cell, float):
            return round(cell, 8) + 0.0
        return Path(cell).name if isinstance(cell, str) and cell.startswith("/") else cell

    def rows(name, table):
        columns = ", ".join(f'"{column}"' for column in table.columns if column not in without)
        found = connection.execute(f"select {columns} from {name}").fetchall()
        return sorted((tuple(map(plain, row)) for row in found), key=repr)

    with connect(workspace) as connection:
        public = {name: table for name, table in all_tables().items() if "." not in name}
        return {name: rows(name, table) for name, table in public.items() if name not in skip}
