"""Workspaces that commit 05697a4 stored. `make_format_1` says what is in them."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import duckdb
import polars as pl
import pytest
import shapely

from taxi_aim.analysis import compare_periods, trajectories, turning_movements, what_if
from taxi_aim.export.layers import export_layers
from taxi_aim.report.write import write_report
from taxi_aim.settings.file import update_settings
from taxi_aim.workspace.folder import Workspace
from tests.commands import query, taxi_aim, value
from tests.interruptions import left_behind
from tests.town import all_rows, town_trips, with_zones, write_trips

# Format 1 did not keep these for a trip.
NOT_KEPT = ("distance_m", "drawn_in_zone")
# Nor did it keep the outlines of zones. This table and this column need a run with their file.
ZONES, ZONE_ID = "zones", "zone_id"
# The last digits of a decomposition depend on the machine, and with them the order of ties.
SPECTRAL = ("components", "component_energy", "bands", "band_energy", "hotspots")
SPOILED = "day=2026-01-05/spoiled"


def unpack(folder, name="plain"):
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / name


def started_anew(flows, old, folder):
    """A workspace in which this release has read the same inputs with the same settings."""
    shutil.copytree(old / "inputs", folder / "inputs")
    shutil.copy(old / "taxi-aim.toml", folder)
    update_settings(folder, "routing", {"weight": "length"})
    # Its decomposition comes from another machine, so this one takes it over.
    copy = Workspace.open(shutil.copytree(old, folder.with_name("migrated")))
    shutil.copytree(copy.store.root / "decomposition", folder / "taxi-aim-store/decomposition")
    flows.run_pipeline(folder)
    return folder


def counts_and_signals(workspace):
    skip = ("runs", "route_model", ZONES, *SPECTRAL)
    return all_rows(workspace, skip=skip, without=(*NOT_KEPT, ZONE_ID))


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def old(tmp_path):
    return unpack(tmp_path)


@pytest.fixture(scope="module")
def anew(flows, tmp_path_factory):
    folder = tmp_path_factory.mktemp("anew")
    return started_anew(flows, unpack(folder), folder / "anew")


def test_it_opens_whole_without_any_input_and_without_a_run(old, anew, tmp_path):
    with duckdb.connect(old / "warehouse.duckdb", read_only=True) as released:
        names = released.sql("select table_name from duckdb_tables() where schema_name = 'main'")
        tables = {name: released.table(name).pl() for (name,) in names.fetchall()}
    shutil.rmtree(old / "inputs")

    assert counts_and_signals(old) == counts_and_signals(anew)

    assert json.loads((old / "format.json").read_text()) == {"format": 2}
    for name, rows in tables.items():
        assert query(old, f"select {', '.join(rows.columns)} from {name}") == rows.rows()
    macro = "from signal_on_edges(weekdays := [5]) order by 1"
    assert query(old, macro) == query(anew, macro)
    assert pl.concat(trajectories(old)).equals(pl.concat(trajectories(anew)))
    assert turning_movements(old, 20).equals(turning_movements(anew, 20))
    periods = "2012-06-10..2012-06-20", "2012-07"
    assert compare_periods(old, *periods).equals(compare_periods(anew, *periods))
    assert what_if(old, edges=[20]).changes.equals(what_if(anew, edges=[20]).changes)
    assert export_layers(old, tmp_path / "layers")
    write_report(Workspace.open(old), tmp_path / "report.html")
    assert "2nd Avenue" in (tmp_path / "report.html").read_text()


def test_its_streets_get_straight_shapes(old):
    ends = """select geometry, a.lon, a.lat, b.lon, b.lat from edges
        join nodes a on from_node = a.node_id join nodes b on to_node = b.node_id"""
    for geometry, *coordinates in query(old, ends):
        assert shapely.get_coordinates(shapely.from_wkb(geometry)).ravel().tolist() == coordinates


def test_it_says_what_it_knows_of_distances_and_zones(old):
    known = """select parse_filename(source_file), any_value(drawn_in_zone), count(distance_m)
        from routed_trips group by 1 order by 1"""
    assert query(old, known) == [
        ("06.csv", False, 0),
        ("07.csv", True, 0),
        ("08.csv", None, 0),
        ("09.csv", False, 0),
    ]


@pytest.mark.parametrize("deleted", [["trips"], ["trips", "streets", "zones.json"]])
def test_it_takes_new_files_once_its_own_are_deleted(old, flows, tmp_path, caplog, deleted):
    new = {"10.csv": town_trips(10), "11.csv": with_zones(town_trips(11))}
    whole = unpack(tmp_path / "whole")
    for workspace in (whole, old):
        for name in deleted if workspace == old else ():
            path = old / "inputs" / name
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for name, trips in new.items():
            write_trips(workspace / "inputs/trips" / name, trips)
    with (old / "taxi-aim.toml").open("a") as settings:
        settings.write("\n[resources]\nkeep_days = 0\n")
    caplog.set_level("INFO", "taxi_aim")

    flows.run_pipeline(old)

    work = {record.getMessage() for record in caplog.records}
    assert {line for line in work if line.startswith(("Routed", "Decomp", "Finding"))} == {
        "Routed 1 of 2: 10.csv",
        "Routed 2 of 2: 11.csv",
    }
    compared = {"without": NOT_KEPT}
    if "zones.json" in deleted:
        compared = {"skip": ("runs", "source_files", ZONES), "without": (*NOT_KEPT, ZONE_ID)}
    expected = all_rows(started_anew(flows, whole, tmp_path / "anew"), **compared)
    assert all_rows(old, **compared) == expected
    assert value(old, "select count(*) from runs") == 3
    # The folders of format 1 have expired, and nothing that is needed went with them.
    assert all((folder / "recipe.json").exists() for folder in old.glob("taxi-aim-store/*/*"))
    assert flows.run_pipeline(old, return_state=True).message.startswith("Nothing new")


def test_files_that_are_still_there_are_read_again_for_what_was_not_kept(old, anew, flows):
    zoned = "select (select count(*) from zones), min(zone_id > 0), scale_factor() from nodes"
    assert query(old, zoned) == [(0, None, 1)]
    flows.run_pipeline(old)
    assert all_rows(old) == all_rows(anew)
    assert query(old, zoned) == [(2, True, 1)]
    assert value(old, "select count(distance_m) = count(*) from routed_trips")


def test_it_keeps_its_routing_and_is_told_how_to_switch(old, flows, caplog):
    advice, counts = 'set weight = "learned" under [routing]', "from edge_trips_hourly order by all"
    shutil.rmtree(old / "inputs")
    before = query(old, counts)
    caplog.set_level("INFO", "taxi_aim")

    flows.run_pipeline(old)

    assert query(old, counts) == before
    assert query(old, "select weight, learned_from_trips from route_model") == [("length", 0)]
    assert query(old, "from edge_speeds") == []
    assert advice in caplog.text
    assert advice in taxi_aim("status", "--workspace", old).stdout
    refused = taxi_aim("learn", "--workspace", old)
    assert (refused.returncode, advice in refused.stderr) == (1, True)


def test_it_switches_to_learned_routes_without_any_input(old, flows, tmp_path):
    accounting = query(unpack(tmp_path / "other"), "from trip_accounting order by all")
    shutil.rmtree(old / "inputs")
    update_settings(old, "routing", {"weight": "learned"})  # before it is migrated

    flows.run_pipeline(old)

    assert value(old, "select learned_from_trips from route_model") > 0
    assert query(old, "from trip_accounting order by all") == accounting
    assert "began with shortest paths" not in taxi_aim("status", "--workspace", old).stdout


def test_its_deleted_files_are_recounted_on_other_streets(old, flows):
    before = dict(query(old, "select source_file, row_count from source_files where routed > 0"))
    shutil.rmtree(old / "inputs/trips")
    edges = pl.read_csv(old / "inputs/streets/edges.csv")
    kept = edges.filter(pl.col("from_node") != 20, pl.col("to_node") != 20)
    kept.write_csv(old / "inputs/streets/edges.csv")
    assert value(old, "select count(*) from routed_trips where origin_node = 20") > 0

    flows.run_pipeline(old)

    assert value(old, "select count(*) from node_trips_hourly where node_id = 20") == 0
    assert (
        dict(query(old, "select source_file, sum(trips) from trip_accounting group by 1")) == before
    )
    assert value(old, "select sum(routed) / sum(row_count) from source_files") > 0.85


def test_signals_that_a_folder_s_name_spoiled_are_mended_by_the_next_run(flows, tmp_path):
    spoiled = unpack(tmp_path, SPOILED)
    expected = all_rows(started_anew(flows, spoiled, tmp_path / "anew"), without=NOT_KEPT)
    shutil.rmtree(spoiled / "inputs/trips")
    assert query(spoiled, "select node_passes from signals") == [(0,)] * 3

    flows.run_pipeline(spoiled)

    assert query(spoiled, "select node_passes > 0 from signals") == [(True,)] * 5
    assert all_rows(spoiled, without=NOT_KEPT) == expected


def test_a_migration_that_stops_at_any_step_loses_nothing(old, tmp_path):
    def contents(workspace):
        files = files_of(workspace).items()
        return {path.relative_to(workspace): content for path, content in files}

    before = contents(old)
    with left_behind(old, tmp_path / "moments") as moments:
        Workspace.open(old)
    after = contents(old)

    assert len(moments) > 25
    for moment in moments:
        left = contents(moment)
        changed = {path.name for path in before if left.get(path) != before[path]}
        assert changed <= {"state.json", "format.json"}
        Workspace.open(moment)
        finished = contents(moment).items()
        assert {path: data for path, data in finished if path.suffix != ".unfinished"} == after


def test_a_run_that_was_killed_while_it_published_is_migrated_too(old, flows):
    state = json.loads((old / "state.json").read_text())
    (old / "state.json").write_text(json.dumps({**state, "runs": [], "published": None}))
    shutil.rmtree(old / "inputs")
    before = query(unpack(old.parent / "other"), "from trip_accounting order by all")

    flows.run_pipeline(old)

    assert query(old, "from trip_accounting order by all") == before


def test_one_that_cannot_be_written_is_read_and_left_alone(old, anew, monkeypatch):
    # Permissions do not hold back root, as which the tests may run.
    monkeypatch.setattr(os, "access", lambda path, _: Path(path) != old)
    before = files_of(old)

    assert counts_and_signals(old) == counts_and_signals(anew)
    assert files_of(old) == before
