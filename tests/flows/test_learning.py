"""When the route model is learned, what it depends on, and what it publishes."""

import json
import shutil

import polars as pl
import pytest
from prefect import get_client
from prefect.client.schemas.filters import ArtifactFilter

from taxi_aim.analysis import likely_route, trajectories, travel_times
from taxi_aim.errors import InputError
from tests.commands import query, value
from tests.town import CITY, all_rows, town_trips, write_trips

MODEL = "from route_model"
RESULTS = ("route_model", "edge_speeds", "edge_trips_hourly", "node_trips_hourly")


def results(workspace):
    return [query(workspace, f"from {table} order by all") for table in RESULTS]


def test_a_new_month_keeps_the_model_and_learn_needs_only_the_set_of_trips(
    published, run, flows, fresh
):
    model, before = query(published.workspace, MODEL), published.outputs("counts")
    published.add(8)
    run()
    assert query(published.workspace, MODEL) == model
    assert len(published.outputs("counts").keys() - before.keys()) == 1

    shutil.rmtree(published.trips)
    state = flows.learn_routes(published.workspace, return_state=True)

    assert state.message.startswith("Published")
    assert query(published.workspace, MODEL) != model
    assert flows.learn_routes(published.workspace, return_state=True).message.startswith("Nothing")
    trips = pl.concat(map(town_trips, (6, 7, 8))).sample(fraction=1, shuffle=True, seed=0)
    write_trips(published.trips / "z.csv", trips.head(1000))
    write_trips(published.trips / "a.csv", trips.tail(-1000))
    other = fresh("[resources]\nthreads = 1", same_model=False)
    assert results(published.workspace) == results(other)


def test_a_model_that_rests_on_little_is_learned_again_and_the_run_says_so(published, run, caplog):
    before = value(published.workspace, "select learned_from_trips from route_model")
    write_trips(published.trips / "08.csv", town_trips(8, trips_a_day=250))
    caplog.set_level("INFO", "taxi_aim")

    state = run()

    assert "Learning the routes again" in caplog.text
    learned = value(published.workspace, "select learned_from_trips from route_model")
    assert learned > 4 * before
    with get_client(sync_client=True) as client:
        wanted = ArtifactFilter(flow_run_id={"any_": [state.state_details.flow_run_id]})
        (shown,) = (
            a for a in client.read_artifacts(artifact_filter=wanted) if a.key == "route-model"
        )
        assert client.read_task_run(shown.task_run_id).name == "learn routes"
    assert f"learned from {learned:,} trips" in shown.data


def test_a_file_that_the_gate_keeps_out_teaches_nothing(published, run, flows):
    before = results(published.workspace)
    far_away = pl.col("pickup_latitude") + (pl.int_range(pl.len()) >= 20)
    write_trips(published.trips / "08.csv", town_trips(8, 100).with_columns(far_away))

    assert run().name == "FilesSetAside"
    assert flows.learn_routes(published.workspace, return_state=True).is_completed()

    assert results(published.workspace) == before


def test_implausible_speeds_are_a_warning(town, run):
    pickup, dropoff = pl.col("pickup_datetime"), pl.col("dropoff_datetime")
    slow = town_trips(6).with_columns(dropoff_datetime=pickup + (dropoff - pickup) * 12)
    write_trips(town.trips / "06.csv", slow)

    unmet = run().result().results.unmet

    assert any(name == "(routes)" and "street_speeds_are_plausible" in why for name, why in unmet)


def test_trips_without_durations_are_routed_on_the_starting_costs(town, run):
    write_trips(town.trips / "06.csv", town_trips(6).drop("dropoff_datetime"))

    assert any("Too few trips have a duration" in note for note in run().result().results.notes)

    learned = "select learned_from_trips, duration_error, routes_learned from route_model"
    assert query(town.workspace, learned) == [(0, None, False)]
    steps = likely_route(town.workspace, 0, 40, at="2012-06-01")
    assert steps["duration_s"][-1] == steps["distance_m"][-1] // 5  # 18 km/h


def test_banned_turns_are_never_made_and_trips_without_a_path_are_accounted_for(town, run):
    nodes, edges = CITY.tables()
    # A dead end whose only way in is banned from every side, and one ordinary ban.
    dead_end, junction = 1000, 35
    lat, lon = nodes.filter(node_id=junction).select("lat", "lon").row(0)
    places = [*nodes.rows(), (dead_end, lat + 0.0002, lon + 0.0008)]
    ways = [
        *edges.select("from_node", "to_node").rows(),
        (junction, dead_end),
        (dead_end, junction),
    ]
    bans = [(a, junction, dead_end) for a, b in ways if b == junction] + [(1, 2, 3)]

    def ban(number, before, via, after):
        parts = [
            ("way", ways.index((before, via)), "from"),
            ("way", ways.index((via, after)), "to"),
        ]
        members = [{"type": t, "ref": n, "role": r} for t, n, r in [*parts, ("node", via, "via")]]
        tags = {"type": "restriction", "restriction": "no_straight_on"}
        return {"type": "relation", "id": number, "members": members, "tags": tags}

    tags = {"highway": "residential", "oneway": "yes"}
    elements = [
        *({"type": "node", "id": n, "lat": y, "lon": x} for n, y, x in places),
        *({"type": "way", "id": n, "nodes": way, "tags": tags} for n, way in enumerate(ways)),
        *(ban(number, *each) for number, each in enumerate(bans)),
    ]
    (file := town.folder / "streets.json").write_text(json.dumps({"elements": elements}))
    town.add(6)

    assert run(streets=file).is_completed()

    outcomes = dict(query(town.workspace, "select outcome, trips from trip_accounting"))
    assert outcomes["no_path"] > 0
    assert sum(outcomes.values()) == len(town_trips(6))
    steps = pl.concat(trajectories(town.workspace))
    counted = "select (select count(*) from routed_trips), sum(routed) from source_files"
    assert query(town.workspace, counted) == [(outcomes["routed"], outcomes["routed"])]
    assert steps["trip_id"].n_unique() == outcomes["routed"]
    made = set(steps.select("edge_id", after=pl.col("edge_id").shift(-1)).rows())
    assert len(banned := all_rows(town.workspace)["banned_turns"]) == len(bans)
    assert made.isdisjoint(banned)
    answer = travel_times(town.workspace, [2, junction], [dead_end] * 2, ["2012-06-01"] * 2)
    assert answer["duration_s"].is_null().to_list() == [True, False]
    with pytest.raises(InputError, match="no way"):
        likely_route(town.workspace, 2, dead_end)
