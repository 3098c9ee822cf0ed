"""The situations in which a run is killed. Each is set up in a folder of its own."""

import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import polars as pl

from benchmarks.town import Town, town_trips, write_trips
from taxi_aim.warehouse.connect import mend_warehouse
from taxi_aim.workspace.folder import Workspace

_FORMAT_1 = Path(__file__).resolve().parents[1] / "tests/store/format_1.tar.xz"
# What a run replaces then expires in that same run.
_KEEP_NOTHING = "[resources]\nkeep_days = 0"


class Scene(NamedTuple):
    """A workspace, and the work that is about to be done on it."""

    workspace: Path
    work: Callable[[Path], object]


def first_run(folder: Path) -> Scene:
    """The network, learning, the decomposition and all else are still to be made."""
    town = Town(folder)
    town.add(6)
    town.workspace.mkdir()
    return Scene(
        town.workspace, partial(run_pipeline, trips=[str(town.trips)], streets=str(town.streets))
    )


def new_and_changed_files(folder: Path) -> Scene:
    """June is replaced, and a new file repeats some of its trips."""
    town = _with_june(folder)
    june = town_trips(6, trips_a_day=35)
    write_trips(town.trips / "06.csv", june)
    write_trips(town.trips / "07.csv", pl.concat([june.tail(100), town_trips(7)]))
    return Scene(town.workspace, run_pipeline)


def learning_again(folder: Path) -> Scene:
    """The routes rest on June alone, and July has been counted since."""
    town = _with_june(folder)
    town.add(7)
    run_pipeline(town.workspace)
    return Scene(town.workspace, _learn)


def new_streets(folder: Path) -> Scene:
    """A node is gone, and so is the only trip file. The bands are found in tiles."""
    town = _with_june(folder)
    (town.trips / "06.csv").unlink()
    edges = pl.read_csv(town.streets / "edges.csv")
    kept = edges.filter(pl.col("from_node") != 20, pl.col("to_node") != 20)
    kept.write_csv(town.streets / "edges.csv")
    town.set("[spectral]\nmax_dense_nodes = 0")
    return Scene(town.workspace, run_pipeline)


def migration(folder: Path) -> Scene:
    """A workspace of format 1, with zones, is opened and gets its first run."""
    with tarfile.open(_FORMAT_1) as archive:
        archive.extractall(folder, filter="data")
    with (folder / "plain/taxi-aim.toml").open("a") as settings:
        settings.write(f"\n{_KEEP_NOTHING}\n")
    return Scene(folder / "plain", _mend_and_run)


SCENES = (first_run, new_and_changed_files, learning_again, new_streets, migration)


def _with_june(folder: Path) -> Town:
    town = Town(folder)
    town.add(6)
    town.set(_KEEP_NOTHING)
    run_pipeline(town.workspace, [str(town.trips)], str(town.streets))
    return town


def run_pipeline(
    workspace: Path, trips: list[str] | None = None, streets: str | None = None
) -> None:
    """Call the flow. Prefect is imported only now, when the environment names its server."""
    from flows import pipeline

    pipeline.run_pipeline(workspace, trips, streets)


def _learn(workspace: Path) -> None:
    from flows.pipeline import learn_routes

    learn_routes(workspace)


def _mend_and_run(workspace: Path) -> None:
    mend_warehouse(Workspace.open(workspace))
    run_pipeline(workspace)
