from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from taxi_aim.demo.city import City
from taxi_aim.demo.driving import drive
from taxi_aim.demo.files import write_city
from taxi_aim.learning.evidence import Evidence
from taxi_aim.learning.fit import Fitter
from taxi_aim.learning.learn import learn_model
from taxi_aim.learning.prior import Prior
from taxi_aim.learning.routed import Router
from taxi_aim.learning.start import Start, start_of
from taxi_aim.routing.paths import trace
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network
from tests.routing.graphs import grow, make_trips, steady

CITY = City(avenues=8, streets=30)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    write_city(folder := tmp_path_factory.mktemp("city") / "streets", CITY)
    return read_network(folder, StreetSettings())


@pytest.fixture(scope="module")
def start(network):
    return start_of(network)


def driven(network, count, slowdown=lambda _east, _hour: 1):
    random = np.random.default_rng(count)
    origin, destination = random.integers(0, len(network.nodes), (2, count))
    corners = np.column_stack(np.divmod(network.nodes["node_id"].to_numpy(), CITY.streets))
    pickup_s = random.integers(0, 28 * 86_400, count)
    _, seconds = drive(CITY, corners[origin], corners[destination])
    east = (corners[origin, 0] + corners[destination, 0]) / 14
    seconds = 40 + seconds * slowdown(east, pickup_s // 3600 % 24) * random.lognormal(
        0, 0.15, count
    )
    return make_trips(
        np.column_stack([origin, destination, pickup_s, seconds]).astype(int).tolist()
    )


def learn(start, trips, threads=2):
    return learn_model(start, Evidence(trips, 0), threads)


def has_starting_costs(model):
    return np.array_equal(model.graph.cost, model.start.priced(model.start.time_s).cost)


def speeds(model, tmp_path):
    model.write_speeds(tmp_path / "speeds.parquet")
    return pl.read_parquet(tmp_path / "speeds.parquet")


@pytest.mark.parametrize("count", [0, 1, 49])
def test_next_to_no_trips_teach_nothing(network, start, count, tmp_path):
    model = learn(start, driven(network, 100).take(slice(count)))
    assert has_starting_costs(model)
    assert (model.learned_from_trips, model.check.duration_error) == (0, None)
    assert not model.pace().knows_durations
    assert speeds(model, tmp_path).select("speed_kmh", "evidence_trips").unique().rows() == [
        (28, 0)
    ]


def test_a_few_hundred_trips_teach_speeds_but_leave_the_routes(network, start):
    model = learn(start, driven(network, 300))
    assert has_starting_costs(model)
    assert 200 < model.learned_from_trips <= 240
    assert model.check.duration_error < 0.25


def test_durations_that_say_nothing_of_the_streets_leave_the_routes(network, start):
    trips = driven(network, 5000)
    shuffled = np.random.default_rng(0).permutation(trips.duration_s)
    model = learn(start, trips._replace(duration_s=shuffled))
    assert has_starting_costs(model)
    assert (model.routes_learned, model.detail) == (False, "hours")


def test_the_model_does_not_depend_on_the_threads_or_on_being_stored(network, start, tmp_path):
    start.save(tmp_path / "start.npz")
    trips = driven(network, 3000)
    one, other = learn(start, trips, 1), learn(Start.load(tmp_path / "start.npz"), trips, 5)
    assert one.routes_learned
    assert one.check.duration_error < 0.8 * one.check.baseline_duration_error
    assert np.array_equal(one.graph.cost, other.graph.cost)
    assert speeds(one, tmp_path).equals(speeds(other, tmp_path))


def test_a_street_gets_hours_of_its_own_only_if_the_trips_show_them(network, start, tmp_path):
    def morning_in_the_east(east, hour):
        return 1 + east * ((hour >= 6) & (hour < 11))

    assert learn(start, driven(network, 4000)).detail == "streets"
    model = learn(start, driven(network, 12_000, morning_in_the_east))

    assert model.detail == "streets by hour"
    table = speeds(model, tmp_path).join(network.edges, on="edge_id")

    def slowdown(name):
        night, morning = (
            table.filter(name=name, hour=hour)["speed_kmh"].mean() for hour in (20, 8)
        )
        return night / morning

    assert slowdown("1st Avenue") < 1.35
    assert slowdown("8th Avenue") > 1.65


@pytest.mark.parametrize("duration_s", [1, 172_800])
def test_absurd_durations_give_bounded_speeds(network, start, duration_s, tmp_path):
    trips = driven(network, 1000)
    model = learn(start, trips._replace(duration_s=np.full(1000, duration_s, np.int32)))
    assert speeds(model, tmp_path)["speed_kmh"].is_between(0, 130).all()


def test_learning_routes_trips_as_counting_does_and_keeps_to_bans(network, tmp_path):
    turns = network.edges.join(network.edges, left_on="target", right_on="source")
    bans = turns.select(from_edge="edge_id", to_edge="edge_id_right").sample(fraction=0.1, seed=0)
    start, trips = start_of(replace(network, banned_turns=bans)), driven(network, 2000)
    graph = start.priced(start.time_s)
    trees, counted, made = grow(tmp_path, graph), np.zeros(len(network.edges) + 1, int), set()
    for _, paths in trace(trees, trips, steady(trees)):
        np.add.at(counted, paths.edge_id, 1)
        made |= set(zip(paths.edge_id[:-1].tolist(), paths.edge_id[1:].tolist(), strict=True))

    routed = Router(start, 2).route(trips, lambda _: graph)

    assert np.array_equal(routed.drives.sum(axis=0), counted[graph.edge_id])
    assert 1000 < len(routed.hour) < 1990  # the bans cut some nodes off
    assert made.isdisjoint(bans.rows())


@pytest.mark.parametrize("detail", ["hours", "streets", "streets by hour"])
def test_the_gradient_is_that_of_the_cost(network, start, detail):
    graph, random = start.priced(start.time_s), np.random.default_rng(0)
    routed = Router(start, 1).route(driven(network, 200), lambda _: graph)
    fitter = Fitter(start, Prior.of(start), detail)
    guess = fitter.first_guess(routed)
    cost = fitter.objective(routed, guess, weight=0.5)
    at = guess.flat() + random.normal(0, 0.01, guess.flat().size)
    for part in range(len(guess)):
        way = guess.like(np.zeros_like(at))
        way[part][...] = random.normal(0, 1, way[part].shape)
        step = 1e-3 * way.flat()
        measured = (cost(at + step)[0] - cost(at - step)[0]) / 2
        assert cost(at)[1] @ step == pytest.approx(measured, rel=0.01, abs=1e-7)


@pytest.mark.parametrize(
    ("road_class", "time_s", "kmh"),
    [
        ("motorway", 100, 80),
        ("Motorway_Link", None, 48),
        ("A31", 18, 20),
        (None, 0, 130),
        (None, None, 28),
    ],
)
def test_an_edge_starts_between_what_the_file_says_and_the_usual_speed(
    network, road_class, time_s, kmh
):
    edges = network.edges.with_columns(
        length_m=100.0,
        road_class=pl.lit(road_class, pl.String),
        travel_time_s=pl.lit(time_s, pl.Float64),
    )
    assert 360 / start_of(replace(network, edges=edges)).time_s == pytest.approx(np.sqrt(kmh * 28))


def test_where_traffic_keeps_left_a_right_turn_is_the_slow_one(network):
    def turn_s(lat, lon):
        moved = (pl.col(axis) - pl.mean(axis) + to for axis, to in (("lat", lat), ("lon", lon)))
        return start_of(replace(network, nodes=network.nodes.with_columns(moved))).turn_s

    in_dortmund, in_london = turn_s(51.51, 7.47), turn_s(51.51, -0.13)
    assert set(zip(in_dortmund, in_london, strict=True)) == {(0, 0), (8, 14), (14, 8), (60, 60)}
