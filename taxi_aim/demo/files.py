"""The demo's input files, written into a workspace."""

import logging
from pathlib import Path
from typing import NamedTuple

from taxi_aim.atomic import new_folder
from taxi_aim.demo.city import City, corner_name
from taxi_aim.demo.trips import VENUES, month_of_trips
from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import DEMO_FOLDER, is_synthetic
from taxi_aim.workspace.state import State

_YEAR = 2012
_TRIPS_A_DAY = 1000

_log = logging.getLogger(__name__)


class DemoInputs(NamedTuple):
    """Where the files are, and in words where hotspots were planted."""

    trips: Path
    streets: Path
    planted: str


def write_demo(workspace: Workspace) -> DemoInputs:
    """Generate the city and a year of trips, half as CSV and half as Parquet, unless they exist."""
    state = State.load(workspace)
    if state.in_use and not any(map(is_synthetic, state.inputs)):
        raise InputError(
            f"{workspace.root} holds real data, which the demo will not replace. Give it a folder"
            " of its own: taxi-aim demo --workspace taxi-aim-demo"
        )
    target, city = workspace.root / DEMO_FOLDER, City()
    if not target.exists():
        _log.info("Generating a synthetic city and a year of trips")
        with new_folder(target) as folder:
            write_city(folder / "streets", city)
            (folder / "trips").mkdir()
            for month in range(1, 13):
                trips = month_of_trips(city, _YEAR, month, _TRIPS_A_DAY)
                file = folder / "trips" / f"synthetic_{_YEAR}-{month:02}"
                if month <= 6:
                    trips.write_csv(f"{file}.csv", datetime_format="%Y-%m-%d %H:%M:%S")
                else:
                    trips.write_parquet(f"{file}.parquet")
    planted = (f"{each.name} ({corner_name(each.avenue, each.street)})" for each in VENUES)
    return DemoInputs(target / "trips", target / "streets", ", ".join(planted))


def write_city(folder: Path, city: City) -> None:
    """Write a city's nodes and edges tables into a new folder."""
    folder.mkdir(parents=True)
    nodes, edges = city.tables()
    nodes.write_csv(folder / "nodes.csv")
    edges.write_csv(folder / "edges.csv")
