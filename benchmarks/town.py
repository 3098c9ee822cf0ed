"""A small generated town with a few months of trips, on which a whole run takes seconds."""

import json
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from taxi_aim.demo.city import City
from taxi_aim.demo.files import write_city
from taxi_aim.demo.trips import month_of_trips
from taxi_aim.resources import quote_name
from taxi_aim.warehouse.connect import connect
from taxi_aim.warehouse.tables import all_tables

CITY = City(avenues=6, streets=16)

Rows = dict[str, list[tuple[object, ...]]]


def town_trips(month: int, trips_a_day: int = 30) -> pl.DataFrame:
    """The trips of a month of 2012, which are the same each time."""
    return month_of_trips(CITY, 2012, month, trips_a_day, venues=())


def write_trips(path: Path, trips: pl.DataFrame) -> Path:
    """Write trips as CSV."""
    path.parent.mkdir(parents=True, exist_ok=True)
    trips.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    return path


@dataclass
class Town:
    """A folder with the town's streets, its trips and a workspace."""

    folder: Path

    def __post_init__(self) -> None:
        self.streets, self.trips = self.folder / "streets", self.folder / "trips"
        self.workspace = self.folder / "workspace"
        write_city(self.streets, CITY)

    def add(self, month: int, name: str | None = None) -> Path:
        """Write the file of a month."""
        return write_trips(self.trips / (name or f"{month:02}.csv"), town_trips(month))

    def set(self, text: str) -> None:
        """Add lines to the settings file."""
        self.workspace.mkdir(exist_ok=True)
        with (self.workspace / "taxi-aim.toml").open("a") as file:
            file.write(f"\n{text}\n")

    def outputs(self, kind: str = "*") -> dict[Path, int]:
        """The stored outputs, each with the time at which its first file was written."""
        folders = self.workspace.glob(f"taxi-aim-store/{kind}/[!.]*")
        return {each: min(file.stat().st_mtime_ns for file in each.iterdir()) for each in folders}


def all_rows(
    workspace: Path,
    skip: Collection[str] = ("runs", "source_files"),
    without: Collection[str] = (),
) -> Rows:
    """Every public table, with numbers rounded and files by their last name.

    `without` names columns to leave out.
    """

    def plain(column: str, kind: str) -> str:
        cell = quote_name(column)
        if kind in {"double", "float"}:
            return f"round({cell}::double, 8)"
        return f"regexp_replace({cell}, '^/(.*/)?', '')" if kind == "varchar" else cell

    def rows(name: str) -> list[tuple[object, ...]]:
        found = connection.table(name)
        kinds = zip(found.columns, map(str, found.types), strict=True)
        chosen = ", ".join(plain(each, kind.lower()) for each, kind in kinds if each not in without)
        return connection.execute(f"select {chosen} from {name} order by all").fetchall()

    with connect(workspace) as connection:
        return {name: rows(name) for name in all_tables() if "." not in name and name not in skip}


def take_over_model(source: Path, workspace: Path) -> None:
    """Start a workspace with the route model of another, which stays as files come and go."""
    in_use = json.loads((source / "state.json").read_text())["in_use"]
    models = [name for name in in_use if "/route-model/" in name]
    workspace.mkdir(exist_ok=True)
    for name in models:
        shutil.copytree(source / name, workspace / name)
    (workspace / "state.json").write_text(json.dumps({"in_use": models}))
