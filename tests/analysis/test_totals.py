import csv
import io
import json
import shutil
from datetime import date

import polars as pl
import pyarrow.parquet as pq
import pytest

from taxi_aim.analysis import select_link, trajectories, turning_movements
from taxi_aim.analysis.routes import Routes
from taxi_aim.errors import InputError
from tests.commands import query, taxi_aim_here, value

WITHIN = "hour_start >= ?::timestamp and hour_start < ?::timestamp"
PERIODS = [
    ("demo_workspace", "2012-06-15T21:00", "2012-06-15T22:00"),
    ("demo_workspace", "2012-07-01", "2012-07-03"),  # trips of June's file run into it
    ("demo_workspace", "2012-03-11T03:00", "2012-03-12"),  # the clocks go forward
    ("demo_workspace", "2012-11-03", "2012-11-04T02:00"),  # and back
    ("odd_workspace", "2012-03-20", "2012-04-10"),  # April has no drop-off times
]


@pytest.fixture(params=PERIODS, ids=lambda each: each[1])
def period(request):
    name, start, end = request.param
    return request.getfixturevalue(name), start, end


def busiest(workspace, place, start, end):
    sql = f"select {place}_id, sum(trips) from {place}_trips_hourly where {WITHIN} group by 1"
    return query(workspace, f"{sql} order by 2 desc, 1 limit 1", start, end)[0]


@pytest.mark.parametrize("place", ["node", "edge"])
def test_trajectories_give_every_hourly_count(period, place):
    workspace, start, end = period
    steps = pl.concat(trajectories(workspace, start=start, end=end)).filter("in_period")
    counted = steps.group_by(pl.col("passed_at").dt.truncate("1h"), f"{place}_id").len()
    sql = f"select hour_start, {place}_id, trips from {place}_trips_hourly where {WITHIN}"

    assert sorted(counted.drop_nulls().rows()) == sorted(query(workspace, sql, start, end)) != []


def test_trajectories_run_between_the_ends_of_the_routed_trips(odd_workspace):
    ends = (
        pl.concat(trajectories(odd_workspace))
        .group_by("trip_id")
        .agg(pl.first("node_id"), pl.last("node_id").alias("last"), pl.first("passed_at"))
    )
    routed = query(
        odd_workspace, "select origin_node, destination_node, pickup_at from routed_trips"
    )

    assert sorted(ends.drop("trip_id").rows()) == sorted(routed)


def test_a_trip_is_whole_and_keeps_its_id_in_any_period(odd_workspace):
    everything = pl.concat(trajectories(odd_workspace)).drop("in_period")
    some = pl.concat(trajectories(odd_workspace, start=date(2012, 3, 5), end="2012-03-06T12:30"))
    same = everything.join(some, on="trip_id", how="semi")

    assert len(some) > 0
    assert some.drop("in_period").sort("trip_id", "step").equals(same.sort("trip_id", "step"))


def test_the_users_of_an_edge_add_up_to_its_count(period):
    workspace, start, end = period
    edge, count = busiest(workspace, "edge", start, end)

    for by in ("pair", "origin", "destination"):
        ends = select_link(workspace, edges=[edge], start=start, end=end, by=by)
        assert ends["trips"].sum() == ends["entries"].sum() == count


def test_a_street_counts_each_trip_once_between_its_true_ends(demo_workspace):
    period = {"start": "2012-05-01", "end": "2012-05-03"}
    edges = [row[0] for row in query(demo_workspace, "from edges where name = '5th Avenue'")]
    expected = (
        pl.concat(trajectories(demo_workspace, **period))
        .group_by("trip_id")
        .agg(
            origin=pl.first("node_id"),
            destination=pl.last("node_id"),
            entries=(pl.col("edge_id").is_in(edges) & pl.col("in_period")).sum(),
        )
        .filter(pl.col("entries") > 0)
        .group_by("origin", "destination")
        .agg(pl.len(), pl.sum("entries"))
    )

    found = select_link(demo_workspace, street="5th avenue", **period)

    columns = found.select("origin_node", "destination_node", "trips", "entries")
    assert sorted(columns.rows()) == sorted(expected.rows())
    assert found["entries"].sum() > found["trips"].sum()


def test_turns_add_up_to_the_node_and_to_each_edge_that_leaves_it(period):
    workspace, start, end = period
    node, count = busiest(workspace, "node", start, end)
    sql = "select edge_id, sum(trips) from edge_trips_hourly join edges using (edge_id)"
    leaving = query(
        workspace, f"{sql} where from_node = ? and {WITHIN} group by 1", node, start, end
    )

    turns = turning_movements(workspace, node, start=start, end=end)

    assert turns["trips"].sum() == count
    assert dict(turns.group_by("to_edge").agg(pl.sum("trips")).drop_nulls().rows()) == dict(leaving)


def test_turns_are_named_as_a_driver_sees_them(demo_workspace):
    turns = turning_movements(demo_workspace, "29th Street & 5th Avenue", end="2012-03-01")
    node = value(
        demo_workspace, "select node_id from nodes where name = '29th Street & 5th Avenue'"
    )
    # Ids rise by one to the north, and by 112 to the east.
    northbound = turns.filter(from_node=node - 1).select("to_node", "turn")

    assert dict(northbound.rows()) == {
        node + 1: "straight",
        node + 112: "right",
        node - 112: "left",
        None: "drop-off",
    }


def test_months_outside_the_period_are_not_read(demo_workspace, tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(demo_workspace, copy, ignore=shutil.ignore_patterns("decomposition", "prefect"))
    january = Routes.open(copy).files[0]
    group = pq.read_metadata(january).row_group(0)
    stored_bytes = sum(group.column(i).total_compressed_size for i in range(group.num_columns))
    with january.open("r+b") as file:
        file.seek(4)
        file.write(bytes(stored_bytes))

    assert len(turning_movements(copy, 476, start="2012-06-01", end="2012-06-02")) > 0
    with pytest.raises(OSError, match="page header"):
        turning_movements(copy, 476)


def test_a_period_without_trips_gives_the_columns_and_no_rows(odd_workspace):
    for analyse in (
        lambda **period: pl.concat(trajectories(odd_workspace, **period)),
        lambda **period: select_link(odd_workspace, edges=[0], **period),
        lambda **period: turning_movements(odd_workspace, "n17", **period),
    ):
        empty = analyse(start="2030-01-01")
        assert (len(empty), empty.schema) == (0, analyse().schema)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"street": "5th Avenu"}, "Did you mean '5th Avenue'"),
        ({"edges": [-1]}, "no edge -1"),
        ({}, "either"),
        ({"edges": [1], "start": "June"}, "not a time"),
        ({"edges": [1], "start": "2012-06-01", "end": "2012-06-01"}, "is empty"),
        ({"edges": [1], "start": "2012-06-01T00:00Z"}, "time zone"),
    ],
)
def test_a_mistake_is_named(demo_workspace, options, message):
    with pytest.raises(InputError, match=message):
        select_link(demo_workspace, **options)


def test_the_commands_give_what_the_functions_do(odd_workspace, tmp_path):
    period = {"start": "2012-03-01", "end": "2012-03-08"}
    flags = "--from", period["start"], "--to", period["end"], "--workspace", odd_workspace
    edge, count = busiest(odd_workspace, "edge", *period.values())

    taxi_aim_here("trajectories", "--output", tmp_path / "t.parquet", *flags)
    turns = taxi_aim_here("turns", "n17", "--format", "json", *flags).stdout
    ends = taxi_aim_here("select-link", "--edge", edge, "--format", "csv", *flags).stdout

    expected = pl.concat(trajectories(odd_workspace, **period))
    assert pl.read_parquet(tmp_path / "t.parquet").equals(expected)
    assert json.loads(turns) == turning_movements(odd_workspace, "n17", **period).to_dicts()
    assert sum(int(row["trips"]) for row in csv.DictReader(io.StringIO(ends))) == count
