import shutil

import numpy as np
import pytest

from taxi_aim.analysis import travel_times
from taxi_aim.arrays import to_metres
from taxi_aim.demo.city import City
from taxi_aim.demo.driving import FAST_KMH, SLOW_KMH, drive
from taxi_aim.demo.trips import VENUES, fare_s
from tests.commands import query, taxi_aim_here, value
from tests.town import Town


def test_the_planted_hotspots_are_the_top_ones(demo_workspace):
    planted = City().degrees(np.array([(each.avenue, each.street) for each in VENUES], float))
    for signal in ("all", "weekday_08h", "weekend_night"):
        top = query(
            demo_workspace, "select lat, lon from hotspots where signal = ? and rank <= 3", signal
        )
        places = to_metres(*np.hstack([planted, np.array(top).T]))
        apart_m = np.linalg.norm(places[:3, None] - places[3:], axis=2)
        assert apart_m.min(axis=1).max() < 100


def test_a_year_without_an_event_raises_no_alert(demo_workspace):
    promised = "started_at, ended_at, node_id, name, lat, lon, trips, expected_trips, score"
    assert query(demo_workspace, f"select {promised} from alerts") == []


def test_the_streets_alone_explain_some_hotspots_but_not_the_strongest_planted_ones(demo_workspace):
    marks = "select by_network from hotspots where signal = 'all' order by rank"
    first, second, *others = query(demo_workspace, marks)
    assert (first, second) == ((False,), (False,))
    assert (True,) in others


def test_the_demo_is_a_year_in_a_city_with_rhythm_and_dirt(demo_workspace):
    assert 1400 < value(demo_workspace, "select count(*) from nodes") < 1600
    assert value(demo_workspace, "select count(*) from coverage_days where usable") == 366
    assert len(query(demo_workspace, "select distinct outcome from trip_accounting")) == 8
    level = dict(query(demo_workspace, "select signal, node_passes / hours_averaged from signals"))
    assert level["summer_friday_21h"] > 1.3 * level["all"]
    summary = demo_workspace.with_suffix(".txt").read_text()
    assert all(
        word in summary
        for word in ("synthetic", "routed", "hotspots", "warehouse.duckdb", "taxi-aim sql")
    )


@pytest.mark.usefixtures("flows")
def test_real_data_replaces_the_demo_and_the_demo_never_replaces_real_data(
    demo_workspace, prefect_api, tmp_path
):
    town = Town(tmp_path)
    town.add(6)
    shutil.copytree(demo_workspace, town.workspace)
    where = "--workspace", town.workspace

    done = taxi_aim_here("run", town.trips, "--streets", town.streets, *where, api=prefect_api)

    assert done.returncode == 0, done.stderr
    assert query(town.workspace, "select source_file from source_files") == [
        (str(town.trips / "06.csv"),)
    ]
    refused = taxi_aim_here("demo", *where, api=prefect_api)
    assert refused.returncode == 1
    assert "holds real data" in refused.stderr


def test_learning_recovers_the_fast_roads_and_the_traffic_on_them(demo_workspace):
    by_road = """select name, sum(evidence_trips * length_m) as metres,
            metres / sum(evidence_trips * length_m / speed_kmh)
        from edge_speeds join edges using (edge_id) group by name having metres > 0"""
    roads, fast = query(demo_workspace, by_road), City().fast_roads()
    fast_kmh = [kmh for name, _, kmh in roads if name in fast]
    slow_kmh = [kmh for name, _, kmh in roads if name not in fast]

    assert value(demo_workspace, "select count(road_class) + count(travel_time_s) from edges") == 0
    assert len(fast_kmh) == len(fast)
    assert min(fast_kmh) > max(slow_kmh)
    assert np.median(fast_kmh) / np.median(slow_kmh) == pytest.approx(FAST_KMH / SLOW_KMH, rel=0.15)

    # The meter follows the way that was driven, and took no part in the learning.
    trips = query(
        demo_workspace,
        """select origin_node, destination_node, pickup_at, distance_m
        from routed_trips where pickup_at < '2012-01-15' order by all""",
    )
    *question, metered_m = zip(*trips, strict=True)
    path_m = travel_times(demo_workspace, *question)["path_m"].to_numpy()
    assert np.mean(np.abs((50 + 1.025 * path_m) / metered_m - 1) < 0.1) > 0.85


def test_speeds_follow_the_rush_hours(demo_workspace):
    by_hour = "select median(speed_kmh) from edge_speeds where hour = ? and evidence_trips > 0"
    ratio = value(demo_workspace, by_hour, 3) / value(demo_workspace, by_hour, 19)
    assert ratio == pytest.approx(1.19 / 0.83, rel=0.1)
    assert value(demo_workspace, "select count(*) from quality_results where not success") == 0


def test_durations_are_predicted_as_well_as_by_the_rule_that_made_them(demo_workspace):
    trips = query(
        demo_workspace,
        """select origin_node, destination_node, hour(pickup_at), duration_s
        from routed_trips where origin_node <> destination_node""",
    )
    *ends, hour, duration_s = np.array(trips).T
    corners = (np.column_stack(np.divmod(nodes, City().streets)) for nodes in ends)
    least = np.median(np.abs(fare_s(drive(City(), *corners)[1], hour) / duration_s - 1))

    ((learned, by_length),) = query(
        demo_workspace, "select duration_error, baseline_duration_error from route_model"
    )

    assert learned == pytest.approx(least, rel=0.03)
    assert by_length > 1.1 * least
