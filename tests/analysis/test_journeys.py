import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from taxi_aim.analysis import likely_route, trajectories, travel_times
from taxi_aim.errors import InputError
from tests.commands import query, taxi_aim_here

NOON = datetime(2012, 6, 15, 12)
SOME_TRIPS = """select origin_node, destination_node, pickup_at, duration_s from routed_trips
    where pickup_at::date = '2012-06-15' order by all"""


def test_travel_times_predict_trips_in_the_order_given(demo_workspace):
    *question, duration_s = zip(*query(demo_workspace, SOME_TRIPS), strict=True)

    answer = travel_times(demo_workspace, *question)

    assert answer.select("origin_node", "destination_node", "at").rows() == list(
        zip(*question, strict=True)
    )
    assert np.median(np.abs(answer["duration_s"].to_numpy() / duration_s - 1)) < 0.16


def test_a_route_and_its_travel_time_are_those_of_a_counted_trip(demo_workspace):
    steps = pl.concat(trajectories(demo_workspace, start=NOON, end="2012-06-15T12:10"))
    for (_,), trip in steps.group_by("trip_id"):
        ends, at = (trip["node_id"][0], trip["node_id"][-1]), trip["passed_at"][0]
        route = likely_route(demo_workspace, *ends, at=at)
        columns = "step", "node_id", "edge_id", "distance_m"
        assert route.select(columns).equals(trip.select(columns))
        answer = travel_times(demo_workspace, ends[:1], ends[1:], [at])
        assert answer.select("duration_s", "path_m").row(0) == route.select(
            "duration_s", "distance_m"
        ).row(-1)
    assert len(steps) > 20


def test_the_two_streets_of_an_intersection_can_be_named_in_either_order(demo_workspace):
    for name in ("29th Street & 5th Avenue", "5th avenue&29th street"):
        assert likely_route(demo_workspace, name, 1064, at=NOON)["node_id"][0] == 476


def test_time_passes_along_a_path_by_the_published_speeds(demo_workspace):
    steps = pl.concat(
        trajectories(demo_workspace, start="2012-06-15T08:00", end="2012-06-15T09:00")
    )
    times = """select edge_id, hour, length_m / speed_kmh
        from edge_speeds join edges using (edge_id) where weekday = 5"""
    times = pl.DataFrame(query(demo_workspace, times), ["edge_id", "hour", "time"], orient="row")
    spent = (pl.col("passed_at").shift(-1) - pl.col("passed_at")).dt.total_microseconds()
    shares = (
        steps.with_columns(
            hour=pl.first("passed_at").over("trip_id").dt.hour().cast(int),
            spent=spent.over("trip_id"),
        )
        .join(times, on=["edge_id", "hour"])
        .select(pl.col(each) / pl.sum(each).over("trip_id") for each in ("spent", "time"))
    )
    assert len(shares) > 500
    assert shares["spent"].to_numpy() == pytest.approx(shares["time"].to_numpy(), rel=0.005)


@pytest.mark.parametrize(
    "form",
    [list, tuple, np.array, pl.Series, pd.Series, iter, lambda values: list(map(str, values))],
)
def test_travel_times_take_any_sequence(demo_workspace, form):
    question = [30, 500, 500], [900, 30, 500], [NOON] * 3
    answer = travel_times(demo_workspace, *map(form, question))
    assert answer.equals(travel_times(demo_workspace, *question))
    assert answer.select("duration_s", "path_m").row(2) == (0, 0)
    assert travel_times(demo_workspace, *map(form, ([], [], []))).schema == answer.schema


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (([30], [-5], [NOON]), "No node has the id -5"),
        (([30], [None], [NOON]), "No node has the id None"),
        (([30, 31], [900], [NOON]), "2 origins, 1 destinations and 1 times"),
        ((30, [900], [NOON]), "not the single node 30"),
        (([30], [900], NOON), "not the single time"),
        (([30], [900], [None]), "None is not a time"),
        (([30], [900], [pd.NaT]), "NaT is not a time"),
        (([30], [900], [NOON.replace(tzinfo=UTC)]), "has a time zone"),
        (([30], [900], pl.Series([NOON.replace(tzinfo=UTC)])), "has a time zone"),
    ],
)
def test_a_mistaken_question_is_named(demo_workspace, question, message):
    with pytest.raises(InputError, match=message):
        travel_times(demo_workspace, *question)


def test_the_route_command_prints_the_path_and_its_duration(demo_workspace):
    command = (
        "route",
        "29th Street & 5th Avenue",
        "10th Avenue & 57th Street",
        "--workspace",
        demo_workspace,
    )
    night, evening = (
        json.loads(taxi_aim_here(*command, "--at", at, "--format", "json").stdout)
        for at in ("2012-06-15T04:00", "2012-06-15T19:00")
    )
    assert (night[0]["node_id"], night[-1]["node_id"]) == (4 * 112 + 28, 9 * 112 + 56)
    assert evening[-1]["duration_s"] > 1.2 * night[-1]["duration_s"]
    assert f"{night[-1]['distance_m'] / 1000:.2f} km in" in taxi_aim_here(*command).stdout
