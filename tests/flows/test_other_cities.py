"""Whole runs on what other cities and programs publish."""

import polars as pl
import pytest
from deltalake import DeltaTable, write_deltalake

from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import State
from tests.commands import BY_LENGTH, query, value
from tests.town import town_trips


def test_chicago_s_rounded_trips_run_on_a_grid_of_lines(flows, reference_data, tmp_path):
    lons, lats = ([start + 0.02 * n for n in range(21)] for start in (-87.93, 41.64))
    lines = [[(x, y) for x in lons] for y in lats] + [[(x, y) for y in lats] for x in lons]
    shapes = [f"LINESTRING ({', '.join(f'{x:.2f} {y:.2f}' for x, y in line)})" for line in lines]
    pl.DataFrame({"name": "Street", "wkt": shapes}).write_csv(streets := tmp_path / "grid.csv")
    (workspace := tmp_path / "workspace").mkdir()
    (workspace / "taxi-aim.toml").write_text(f"{BY_LENGTH}[cleaning]\nsnap_radius_m = 1500\n")
    file = reference_data / "trips/layouts/chicago_taxi_tfx.csv"

    flows.run_pipeline(workspace, [str(file)], str(streets))

    stated = pl.read_csv(file).drop_nulls(["pickup_latitude", "dropoff_latitude"])
    seconds = stated["trip_seconds"].filter(stated["trip_seconds"].is_between(1, 10_800))
    outcomes = dict(query(workspace, "select outcome, trips from trip_accounting"))
    assert outcomes["routed"] + outcomes["too_fast"] == len(seconds)
    assert value(workspace, "select median(duration_s) from routed_trips") == seconds.median()
    on_quarters = "select avg((epoch(pickup_at) % 900 = 0)::int) from routed_trips"
    assert value(workspace, on_quarters) == pytest.approx(1 / 900, abs=0.002)
    assert value(workspace, "select spread_in_time from source_files") == outcomes["routed"]
    assert value(workspace, "select bool_and(estimated) from edge_trips_hourly")
    assert (
        value(workspace, "select settings ->> '$.reading.timezone' from runs") == "America/Chicago"
    )
    report = (workspace / "report.html").read_text()
    assert ("City of Chicago" in report, "rounded times" in report, "(TLC)" in report) == (
        True,
        True,
        False,
    )


def test_the_counts_of_a_file_that_a_delta_table_has_replaced_go_with_it(published, run):
    table, trips = published.trips / "august", town_trips(8).to_arrow()
    before = value(published.workspace, "select sum(routed) from source_files")
    write_deltalake(table, trips)
    run()
    with_august = value(published.workspace, "select sum(routed) from source_files")
    write_deltalake(table, trips.slice(0, len(trips) // 2), mode="overwrite")
    write_deltalake(table, trips.slice(len(trips) // 2), mode="append")
    DeltaTable(table).vacuum(0, dry_run=False, enforce_retention_duration=False)

    assert run().is_completed()

    assert (
        value(published.workspace, "select sum(routed) from source_files") == with_august > before
    )
    assert len(State.load(Workspace.open(published.workspace)).sources) == 4
