import numpy as np
import pytest

from taxi_aim.ingest import rows
from taxi_aim.ingest.batch import write_batch
from taxi_aim.ingest.clock import elapsed
from taxi_aim.ingest.outcomes import Outcome, Rules
from taxi_aim.resources import read_schema
from taxi_aim.routing.snap import build_grid
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import TRIPS
from tests.commands import query, taxi_aim

HEADER = "medallion,pickup_time,dropoff_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
ENDS = "40.70,-74.0,40.72,-74.0"
GOOD = f"2013-05-01 10:00:00,2013-05-01 10:10:00,{ENDS}"


def ingest(folder, lines, **settings):
    file = folder / "trips.csv"
    file.write_text("\n".join([HEADER, *(f"SECRETCAB,{line}" for line in lines)]) + "\n")
    cleaning, reading = CleaningSettings(**settings), ReadingSettings()
    grid = build_grid(
        np.array([40.70, 40.72]), np.array([-74.0, -74.0]), np.ones(2, bool), cleaning.snap_radius_m
    )
    output = folder / "batch"
    output.mkdir(exist_ok=True)
    return write_batch(
        Output(TRIPS, output),
        rows.screened_rows(file, reading, cleaning, 2),
        Rules(cleaning, grid, None),
    )


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        (f"never,2013-05-01 10:10:00,{ENDS}", "unreadable"),
        (f"1999-12-31 23:59:59,2000-01-01 00:10:00,{ENDS}", "implausible_date"),
        (f"2088-01-24 00:25:39,2088-01-24 00:35:00,{ENDS}", "implausible_date"),
        ("2013-05-01 10:00:00,2013-05-01 10:10:00,0,0,40.72,-74.0", "missing_location"),
        ("2013-05-01 10:00:00,2013-05-01 10:10:00,40.70,-74.0,,", "missing_location"),
        (f"2013-05-01 10:00:00,,{ENDS}", "missing_dropoff_time"),
        (f"2013-05-01 10:00:00,2013-05-01 10:00:00,{ENDS}", "too_short"),
        (f"2013-05-01 10:00:00,2013-05-01 09:50:00,{ENDS}", "too_short"),
        (f"2013-05-01 10:00:00,2013-05-01 13:00:01,{ENDS}", "too_long"),
        (f"2013-05-01 10:00:00,2149-06-07 16:38:16,{ENDS}", "too_long"),  # 2**32 + 600 seconds
        ("2013-05-01 10:00:00,2013-05-01 10:10:00,40.70,-74.0,40.7219,-74.0", "off_network"),
        (f"2013-05-01 10:00:00,2013-05-01 10:00:50,{ENDS}", "too_fast"),
    ],
)
def test_each_fault_has_its_outcome(tmp_path, line, outcome):
    summary = ingest(tmp_path, [GOOD] * 5 + [line] + [GOOD] * 5)
    assert summary.outcomes == {"routed": 10, outcome: 1}
    assert summary.rows == 11


def test_trips_at_the_limits_and_across_clock_changes_are_routed(tmp_path):
    lines = [
        f"2013-05-01 10:00:00,2013-05-01 13:00:00,{ENDS}",
        "2013-05-01 10:00:00,2013-05-01 10:10:00,40.70,-74.0,40.7217,-74.0",
        f"2013-11-03 01:55:00,2013-11-03 01:05:00,{ENDS}",
        f"2013-03-10 01:30:00,2013-03-10 05:00:00,{ENDS}",
    ]
    assert ingest(tmp_path, lines).outcomes == {"routed": 4}
    assert ingest(tmp_path, lines, max_duration_s=3600, snap_radius_m=100).routed == 1


def test_swapped_coordinates_are_repaired_and_counted(tmp_path):
    lines = [GOOD] * 5 + ["2013-05-01 10:00:00,2013-05-01 10:10:00,-74.0,40.70,-74.0,40.72"]
    summary = ingest(tmp_path, lines)
    assert (summary.routed, summary.repaired) == (6, 1)
    assert ingest(tmp_path, lines, repair_swapped=False).outcomes["off_network"] == 1


def test_a_file_is_judged_in_chunks_and_no_driver_is_kept(tmp_path, monkeypatch):
    lines = [
        f"2013-05-01 10:{i // 60:02}:{i % 60:02},2013-05-01 11:10:00,{ENDS}" for i in range(3000)
    ]
    whole = ingest(tmp_path, lines), (tmp_path / "batch/sample.parquet").read_bytes()
    monkeypatch.setattr(rows, "_ROWS_PER_CHUNK", 256)

    assert (
        ingest(tmp_path, lines[::-1]),
        (tmp_path / "batch/sample.parquet").read_bytes(),
    ) == whole
    assert not any(b"SECRETCAB" in file.read_bytes() for file in (tmp_path / "batch").iterdir())


@pytest.mark.parametrize(
    ("zone", "pickup", "dropoff", "expected"),
    [
        ("America/New_York", "2012-03-11T01:50", "2012-03-11T03:05", (900, 600)),
        ("America/New_York", "2012-11-04T01:50", "2012-11-04T01:05", (900, -600)),
        ("America/New_York", "2012-11-04T01:10", "2012-11-04T01:20", (600, 0)),
        ("America/New_York", "2012-03-25T01:50", "2012-03-25T03:05", (4500, 0)),
        ("Europe/Berlin", "2012-03-25T01:50", "2012-03-25T03:05", (900, 600)),
        ("Europe/Berlin", "2012-10-28T02:50", "2012-10-28T02:05", (900, -600)),
        ("UTC", "2012-11-04T01:50", "2012-11-04T01:05", (-2700, 0)),
    ],
)
def test_elapsed_time_follows_the_city_s_clock_changes(zone, pickup, dropoff, expected):
    start, end = (np.array([each], "datetime64[s]").astype(np.int64) for each in (pickup, dropoff))
    assert tuple(each[0] for each in elapsed(start, end, np.array([True]), zone)) == expected


def test_every_outcome_is_explained():
    assert {each.name for each in Outcome} | {"no_path", "file_set_aside"} == set(
        read_schema("outcomes")
    )


def test_inspect_foretells_what_a_run_sets_aside(demo_workspace, tmp_path):
    name = "synthetic-demo/trips/synthetic_2012-03.csv"
    outcomes = query(
        demo_workspace, "select outcome, trips from trip_accounting where source_file = ?", name
    )

    with_network = taxi_aim("inspect", demo_workspace / name, "--workspace", demo_workspace).stdout
    without = taxi_aim("inspect", demo_workspace / name, "--workspace", tmp_path).stdout

    assert len(outcomes) > 5
    for outcome, trips in outcomes:
        shown = f"{trips:,} {outcome.replace('routed', 'would be routed')}"
        assert shown in with_network
        assert (shown in without) == (outcome not in {"routed", "off_network", "too_fast"})
