"""Other streets after the trip files are gone."""

import shutil

import polars as pl
import pytest

from tests.commands import query, value
from tests.town import all_rows, town_trips, with_zones, write_trips, write_zones

TRIPS = """select parse_filename(source_file), pickup_at, origin_node, destination_node, distance_m,
    drawn_in_zone from routed_trips order by all"""


def change(file, edit):
    edit(pl.read_csv(file)).write_csv(file)


def without_node_20(edges):
    return edges.filter(pl.col("from_node") != 20, pl.col("to_node") != 20)


@pytest.fixture
def zoned(published, run):
    write_trips(published.trips / "08.csv", with_zones(town_trips(8)))
    assert run(zones=write_zones(published.folder / "zones.json")).is_completed()
    return published


def test_a_closed_edge_costs_nothing_in_accuracy(zoned, run, flows):
    before, closed = query(zoned.workspace, TRIPS), "from_node = 1 and to_node = 2"
    on_it = f"select count(*) from edge_trips_hourly join edges using (edge_id) where {closed}"
    assert value(zoned.workspace, on_it) > 0
    change(
        zoned.streets / "edges.csv",
        lambda edges: edges.sql(f"select * from self where not ({closed})"),
    )
    anew = zoned.folder / "anew"
    flows.run_pipeline(
        anew, [str(zoned.trips)], str(zoned.streets), str(zoned.folder / "zones.json")
    )
    shutil.rmtree(zoned.trips)

    assert run().is_completed()

    assert value(zoned.workspace, on_it) == 0
    assert query(zoned.workspace, TRIPS) == before
    assert all_rows(zoned.workspace) == all_rows(anew)


def test_a_new_edition_moves_the_trips_of_deleted_files_and_reads_the_others(zoned, run, flows):
    # Other streets learn the routes from all trips, so the first streets must have done so too.
    flows.learn_routes(zoned.workspace)
    before, trips = all_rows(zoned.workspace), query(zoned.workspace, TRIPS)
    first_edition = (zoned.streets / "edges.csv").read_bytes()
    for name in ("trips/06.csv", "trips/08.csv", "zones.json"):
        (zoned.folder / name).unlink()
    change(zoned.streets / "edges.csv", without_node_20)
    zoned.set("[resources]\nkeep_days = 0")

    notes = run().result().results.notes

    moved = [trip for trip in trips if 20 in trip[2:4] and trip[0] != "07.csv"]
    assert any(
        "2 deleted files were snapped again" in note and f" {len(moved)} had" in note
        for note in notes
    )
    noted = "select parse_filename(source_file) from source_files where notes like '%snapped%'"
    assert query(zoned.workspace, noted) == [("06.csv",), ("08.csv",)]
    after = query(zoned.workspace, TRIPS)
    assert {trip for trip in trips if 20 not in trip[2:4]} <= set(after)
    assert sorted(trip[:2] + trip[4:] for trip in after) == sorted(t[:2] + t[4:] for t in trips)
    assert {(trip[0], trip[5]) for trip in after} == {
        ("06.csv", False),
        ("07.csv", False),
        ("08.csv", True),
    }
    assert value(zoned.workspace, "select count(*) from node_trips_hourly where node_id = 20") == 0

    (zoned.streets / "edges.csv").write_bytes(first_edition)
    assert run().is_completed()
    assert all_rows(zoned.workspace) == before


def test_streets_of_another_town_are_refused_and_lose_no_stored_trip(published, run):
    before = all_rows(published.workspace)
    for file in list(published.trips.iterdir()):
        file.unlink()
    published.set("[resources]\nkeep_days = 0")
    elsewhere = shutil.copytree(published.streets, published.folder / "elsewhere")
    change(elsewhere / "nodes.csv", lambda nodes: nodes.with_columns(pl.col("lat") + 0.1))

    state = run(streets=elsewhere)

    assert "No trips could be counted" in state.message
    assert "off_network" in state.message
    assert run().message.startswith("Nothing new")
    assert all_rows(published.workspace) == before
