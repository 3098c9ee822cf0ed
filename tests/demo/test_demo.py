import shutil

import numpy as np

from taxi_aim.arrays import to_metres
from taxi_aim.demo.city import City
from taxi_aim.demo.trips import VENUES
from tests.commands import query, taxi_aim, value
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


def test_real_data_replaces_the_demo_and_the_demo_never_replaces_real_data(
    demo_workspace, prefect_api, tmp_path
):
    town = Town(tmp_path)
    town.add(6)
    shutil.copytree(demo_workspace, town.workspace)
    where = "--workspace", town.workspace

    done = taxi_aim("run", town.trips, "--streets", town.streets, *where, api=prefect_api)

    assert done.returncode == 0, done.stderr
    assert query(town.workspace, "select source_file from source_files") == [
        (str(town.trips / "06.csv"),)
    ]
    refused = taxi_aim("demo", *where, api=prefect_api)
    assert refused.returncode == 1
    assert "holds real data" in refused.stderr
