"""A small generated town with a few months of trips, for tests that run the whole pipeline."""

from dataclasses import dataclass
from pathlib import Path

from taxi_aim.demo.city import City
from taxi_aim.demo.files import write_city
from taxi_aim.demo.trips import month_of_trips
from taxi_aim.warehouse.connect import connect
from taxi_aim.warehouse.tables import all_tables

CITY = City(avenues=6, streets=16)


def town_trips(month, trips_a_day=30):
    return month_of_trips(CITY, 2012, month, trips_a_day, venues=())


def write_trips(path, trips):
    path.parent.mkdir(parents=True, exist_ok=True)
    trips.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    return path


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


def all_rows(workspace, skip=("runs", "source_files")):
    """Every public table, with numbers rounded and files by their last name."""

    def plain(cell):
        if isinstance(cell, float):
            return round(cell, 8) + 0.0
        return Path(cell).name if isinstance(cell, str) and cell.startswith("/") else cell

    with connect(workspace) as connection:
        return {
            name: sorted(
                (tuple(map(plain, row)) for row in connection.execute(f"from {name}").fetchall()),
                key=repr,
            )
            for name in all_tables()
            if "." not in name and name not in skip
        }
