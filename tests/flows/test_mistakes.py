"""A mistake names its cause, and leaves the warehouse and the next run as they were."""

import json

import polars as pl
import pytest

from taxi_aim.demo.city import City
from taxi_aim.demo.files import write_city
from taxi_aim.errors import TaxiAimError
from tests.commands import taxi_aim
from tests.town import town_trips, write_trips


def missing_path(town):
    return [town.folder / "nowhere.csv"], ["nowhere.csv", "not exist"]


def missing_streets(town):
    return ["--streets", town.folder / "no-streets"], ["no-streets", "not exist"]


def empty_file(town):
    (town.folder / "empty.csv").touch()
    return [town.folder / "empty.csv"], ["empty.csv", "is empty"]


def no_trip_ends(town):
    fares = town_trips(8).select("vendor_id", "pickup_datetime", "dropoff_datetime")
    return [write_trips(town.folder / "fares.csv", fares)], ["fares.csv", "coordinates"]


def trips_of_another_city(town):
    moved = town_trips(8).with_columns(pl.col("pickup_latitude", "dropoff_latitude") * 1.05)
    return [write_trips(town.folder / "north.csv", moved)], ["north.csv", "off_network"]


def untouched_network(town):
    write_city(town.folder / "far", City(avenues=4, streets=6, origin=(48.1, 11.5)))
    return ["--streets", town.folder / "far"], ["none of its", "from the street network"]


def zones_without_polygons(town):
    zoned = town_trips(8).select(
        "pickup_datetime", "dropoff_datetime", PULocationID=1, DOLocationID=2
    )
    return [write_trips(town.folder / "zoned.csv", zoned)], ["zoned.csv", "--zones"]


@pytest.mark.parametrize(
    "mistake",
    [
        missing_path,
        missing_streets,
        empty_file,
        no_trip_ends,
        trips_of_another_city,
        untouched_network,
        zones_without_polygons,
    ],
)
def test_a_mistake_is_named_and_changes_nothing(published, run, mistake):
    warehouse = (published.workspace / "warehouse.duckdb").read_bytes()
    arguments, words = mistake(published)

    state = run(streets=arguments[1]) if arguments[0] == "--streets" else run(*arguments)

    assert state.is_failed()
    assert isinstance(state.result(raise_on_failure=False), TaxiAimError)
    assert all(word in state.message for word in words), state.message
    assert (published.workspace / "warehouse.duckdb").read_bytes() == warehouse
    state = run()
    assert state.is_completed()
    assert state.message.startswith("Nothing new")


# One fails the whole run, and the other only has its file set aside.
@pytest.mark.parametrize("mistake", [missing_path, empty_file])
def test_the_command_ends_with_the_cause_and_no_traceback(published, prefect_api, mistake):
    arguments, words = mistake(published)

    done = taxi_aim("run", *arguments, "--workspace", published.workspace, api=prefect_api)

    assert done.returncode == 1
    assert all(word in done.stderr for word in words), done.stderr
    assert "Traceback" not in done.stderr
    assert not done.stdout


def test_a_corrected_first_command_replaces_the_mistaken_one(town, flows):
    (town.folder / "empty.csv").touch()
    start = flows.run_pipeline
    assert start(
        town.workspace, [str(town.folder / "empty.csv")], str(town.streets), return_state=True
    ).is_failed()
    assert start(town.workspace, [str(town.add(6))], return_state=True).is_completed()


@pytest.mark.parametrize(
    "command", [["run"], ["status"], ["sql", "from nodes"], ["signal", "x"], ["serve"]]
)
def test_a_workspace_of_a_newer_format_is_refused(tmp_path, command):
    (tmp_path / "format.json").write_text(json.dumps({"format": 99}))
    done = taxi_aim(*command, "--workspace", tmp_path)
    assert done.returncode == 1
    assert "format 99" in done.stderr
    assert "Upgrade" in done.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["format.json"]


def test_a_server_that_does_not_answer_is_named(town, prefect_api):
    town.add(6)
    where = "--streets", town.streets, "--workspace", town.workspace
    done = taxi_aim("run", town.trips, *where, api=f"{prefect_api}/nothing-here")
    assert done.returncode == 1
    assert "PREFECT_API_URL" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_loads_no_heavy_package():
    done = taxi_aim("--help", PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"prefect", "great_expectations", "numpy", "duckdb", "polars", "pydantic"}
