import csv
import io
import json
from collections import Counter
from datetime import date, datetime, timedelta

import polars as pl
import pytest
import shapely

from taxi_aim import analysis
from taxi_aim.errors import InputError
from tests.analysis.divided_town import FACTOR, SOUTHBOUND
from tests.commands import query, taxi_aim_here, value
from tests.town import MIDDLE

TRIPS = """select tail.zone_id, head.zone_id, pickup_at, duration_s from routed_trips
join nodes tail on origin_node = tail.node_id join nodes head on destination_node = head.node_id"""
CROSSING = "8th St & First Ave"  # the nodes 7 and 7 + SOUTHBOUND


def ready(workspace, name, **values):
    flags = [f"--param={key}={each}" for key, each in values.items()]
    done = taxi_aim_here("sql", name, *flags, "--format", "json", "--workspace", workspace)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_corridor_has_the_traffic_and_speeds_of_its_edges(demo_workspace):
    # Ids rise by one to the north, and by 112 to the east.
    edges = "edges where to_node = from_node + 1 and from_node - 4 * 112 between 19 and 27"
    counts = "signal_on_edges(weekdays := [3], hours := [8], from_day := '2012-06-01')"
    trips, length_m, seconds = query(
        demo_workspace,
        "select sum(mean_trips * length_m) / sum(length_m), sum(length_m),"
        f" sum(length_m / speed_kmh * 3.6) from (from {edges}) join {counts} using (edge_id)"
        " join edge_speeds using (edge_id) where weekday = 3 and hour = 8",
    )[0]

    rows = analysis.corridor(
        demo_workspace, "Fifth Ave from 29th St to 20th St", start="2012-06-01", weekdays="wed"
    )

    assert rows.select("heading", "hour").rows() == [("north", hour) for hour in range(24)]
    assert rows["mean_trips"][8] == pytest.approx(trips, abs=1e-4)
    assert rows.select("length_m", "travel_time_s").row(8) == pytest.approx(
        (length_m, seconds), abs=0.06
    )
    assert "scale_factor" not in rows.columns


def test_a_two_way_corridor_has_both_directions_and_no_invented_times(divided_workspace):
    line = "corridor", "1st Ave between 2nd and 9th", "--hours", "8", "--format", "json"
    done = taxi_aim_here(*line, "--workspace", divided_workspace)

    rows = [(r["heading"], r["from_node"], r["travel_time_s"]) for r in json.loads(done.stdout)]
    assert rows == [("north", 1, None), ("south", 8 + SOUTHBOUND, None)]
    assert "no travel times" in done.stderr


def test_periods_are_compared_by_their_usable_hours(odd_workspace):
    def means(first, last):
        days = f"select day from coverage_days where usable and day between '{first}' and '{last}'"
        hours = 3 * len(query(odd_workspace, days))
        sql = f"from edge_trips_hourly where hour_start::date in ({days})"
        sql += " and hour(hour_start) in (7, 8, 9)"
        return Counter(
            dict(query(odd_workspace, f"select edge_id, sum(trips) / {hours} {sql} group by 1"))
        )

    periods = "2012-02-10..2012-02-20", "2012-03"  # the first has an outage
    before, after = means("2012-02-10", "2012-02-20"), means("2012-03-01", "2012-03-31")

    edges = analysis.compare_periods(odd_workspace, *periods, hours=range(7, 10), by="edge")
    streets = analysis.compare_periods(odd_workspace, *periods, hours="7-9")

    for row in edges.iter_rows(named=True):
        expected = before[row["edge_id"]], after[row["edge_id"]]
        assert (row["mean_trips_before"], row["mean_trips_after"]) == pytest.approx(
            expected, abs=1e-4
        )
    assert len(edges) == value(odd_workspace, "select count(*) from edges")
    assert edges["change"].abs().is_sorted(descending=True)
    by_length = (pl.col("change") * pl.col("length_m")).sum() / pl.sum("length_m")
    named = dict(edges.drop_nulls("street").group_by("street").agg(by_length).rows())
    assert dict(streets.drop_nulls("street").select("street", "change").rows()) == pytest.approx(
        named, abs=2e-4
    )
    assert streets["street"].null_count() == edges["street"].null_count() > 0


def test_a_comparison_writes_a_map(divided_workspace, tmp_path):
    line = (
        "compare",
        "2012-03-05",
        "2012-03-12",
        "--street",
        "3rd Ave",
        "--map",
        tmp_path / "m.html",
    )
    done = taxi_aim_here(*line, "--workspace", divided_workspace)

    assert done.stdout.splitlines()[2].startswith("3rd Avenue")
    assert "2012-03-12 compared with 2012-03-05" in (tmp_path / "m.html").read_text()


def test_each_node_has_the_zone_that_it_lies_in(divided_workspace):
    nodes = query(divided_workspace, "select zone_id, lat from nodes")
    zones = query(divided_workspace, "from zones order by name")

    assert [zone for zone, _ in nodes] == ["O'" if lat > MIDDLE else "SO" for _, lat in nodes]
    counts = Counter(zone for zone, _ in nodes)
    assert [row[:4] for row in zones] == [
        ("O'", "O'Neill Park", "Old Town", counts["O'"]),
        ("SO", "South End", "Old Town", counts["SO"]),
    ]
    assert shapely.from_wkb(zones[0][4]).bounds[1] == MIDDLE


def test_the_matrix_counts_each_trip_at_its_pickup(divided_workspace):
    trips = query(divided_workspace, TRIPS)
    chosen = [trip for trip in trips if trip[2].weekday() < 5 and 5 <= trip[2].day < 20]

    whole = analysis.zone_matrix(divided_workspace)
    some = analysis.zone_matrix(
        divided_workspace,
        start=date(2012, 3, 5),
        end="2012-03-20",
        weekdays="mon-fri",
        origin="oneill park",
    )
    wide = taxi_aim_here("zones", "--wide", "--format", "csv", "--workspace", divided_workspace)

    def pairs(frame):
        return {(row[0], row[2]): row[4] / FACTOR for row in frame.rows()}

    assert pairs(whole) == Counter(trip[:2] for trip in trips)
    assert pairs(some) == Counter(trip[:2] for trip in chosen if trip[0] == "O'")
    assert pairs(whole) == {
        (row["origin_zone"], zone): int(row[f"to_{zone}"]) / FACTOR
        for row in csv.DictReader(io.StringIO(wide.stdout))
        for zone in ("O'", "SO")
    }


def test_pickups_and_dropoffs_count_when_they_happen(divided_workspace):
    trips = query(divided_workspace, TRIPS)
    pickups = Counter(zone for zone, _, at, _ in trips if at.hour == 8)
    dropoffs = Counter(zone for _, zone, at, s in trips if (at + timedelta(seconds=s)).hour == 8)

    zones = analysis.pickups(divided_workspace, hours=8, by="zone", zone="Old Town")
    nodes = analysis.pickups(divided_workspace, hours=8)
    at_crossing = analysis.pickups(divided_workspace, place=CROSSING)

    expected = {(zone, pickups[zone] * FACTOR, dropoffs[zone] * FACTOR) for zone in pickups}
    assert set(zones.select("zone_id", "pickups", "dropoffs").rows()) == expected
    assert set(nodes.group_by("zone_id").agg(pl.sum("pickups", "dropoffs")).rows()) == expected
    there = f"select count(*) from routed_trips where origin_node in (7, {7 + SOUTHBOUND})"
    assert at_crossing["pickups"].sum() == value(divided_workspace, there) * FACTOR > 0


def test_a_trip_passes_a_divided_crossing_once(divided_workspace):
    steps = pl.concat(analysis.trajectories(divided_workspace))
    there = steps.filter(pl.col("node_id").is_in([7, 7 + SOUTHBOUND]))
    last = there.group_by("trip_id").agg(pl.max("passed_at"))["passed_at"]
    usable = {hour for (hour,) in query(divided_workspace, "from signal_hours()")}
    counted = sum(hour in usable for hour in last.dt.truncate("1h"))

    turns = analysis.turning_movements(divided_workspace, CROSSING)
    week = ready(divided_workspace, "node_week", node=CROSSING)
    (month, *_) = ready(divided_workspace, "monthly_trend", node=CROSSING)

    assert len(there) > len(last) == turns["trips"].sum() / FACTOR
    assert not {*turns["from_node"], *turns["to_node"]} & {7, 7 + SOUTHBOUND}
    in_week = sum(row["mean_trips"] * row["days_averaged"] for row in week)
    assert in_week == pytest.approx(counted * FACTOR, abs=0.1)
    assert month["trips_a_day"] * month["usable_days"] == pytest.approx(counted * FACTOR, abs=0.2)


def test_a_route_takes_the_side_of_a_divided_crossing_that_suits_it(divided_workspace):
    north, south = "12th St & 1st Ave", CROSSING

    assert analysis.likely_route(divided_workspace, south, north)["node_id"].to_list() == [
        *range(7, 12)
    ]
    assert analysis.likely_route(divided_workspace, north, south)["node_id"][0] == 11 + SOUTHBOUND


def test_every_query_with_counts_scales_them_and_names_the_factor(divided_workspace):
    busiest = ready(divided_workspace, "busiest_streets", hour="7-9", street="3rd Ave", top="all")
    signals = ready(divided_workspace, "compare_signals", one="all")[0]
    unusual = ready(divided_workspace, "unusual_hours", node=CROSSING)[0]
    users = analysis.select_link(divided_workspace, edges=[busiest[0]["edge_id"]])

    def plain(sql, *values):
        return pytest.approx(FACTOR * value(divided_workspace, sql, *values), abs=1e-4)

    edge, node = busiest[0]["edge_id"], signals["node_id"]
    on_edge = "select mean_trips from signal_on_edges(hours := [7, 8, 9]) where edge_id = ?"
    in_hour = "select trips from node_trips_hourly where node_id = ? and hour_start = ?"
    assert {row["street"] for row in busiest} == {"3rd Avenue"}
    assert busiest[0]["mean_trips"] == plain(on_edge, edge)
    assert signals["one_trips"] == plain(
        "select mean_trips from signal_values where signal = 'all' and node_id = ?", node
    )
    assert unusual["trips"] == plain(
        in_hour, unusual["node_id"], datetime.fromisoformat(unusual["hour_start"])
    )
    assert users["trips"].sum() == plain(
        "select sum(trips) from edge_trips_hourly where edge_id = ?", edge
    )
    factors = {
        row["scale_factor"] for row in (busiest[0], signals, unusual, users.row(0, named=True))
    }
    assert factors == {FACTOR}


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("busiest_streets", "weekday=fry", "Did you mean fri"),
        ("busiest_streets", "hour=7-25", "not one of the hours"),
        ("busiest_streets", "day=2012-02-30", "no 2012-02-30"),
        ("busiest_streets", "day=June", "not a day"),
        ("busiest_streets", "day=2012-03-09..2012-03-02", "end before they begin"),
        ("busiest_streets", "day=2021", "they run from 2012-03-01"),
        ("busiest_streets", "day=2012-03-05 weekday=fri", "No usable hour"),
        ("busiest_streets", "top=ten", "not a whole number"),
        ("node_week", "node=99999", "No node has the id"),
        ("monthly_trend", "node=8th&Frist", "Did you mean"),
        ("compare_signals", "one=weekday_8h", "Did you mean weekday_08h"),
        ("unusual_hours", "until=2002-03-05", "No usable day"),
        ("corridor", "hour=8", "Name the corridor"),
        ("compare_periods", "before=2012-03", "Name both periods"),
        ("pickups", "zone=SouthEnt", "Did you mean South End"),
        ("pickups", "by=zones", "Did you mean zone"),
    ],
)
def test_a_typo_in_a_parameter_is_an_error(divided_workspace, name, given, message):
    flags = [f"--param={each}" for each in given.split()]
    done = taxi_aim_here("sql", name, *flags, "--workspace", divided_workspace)

    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


def test_a_question_says_what_it_lacks(odd_workspace):
    for ask in (analysis.zone_matrix, lambda where: analysis.pickups(where, by="zone")):
        with pytest.raises(InputError, match=r"^This workspace has no zones"):
            ask(odd_workspace)
    with pytest.raises(InputError, match="whole days"):
        analysis.pickups(odd_workspace, start="2012-03-01T08:00")
    with pytest.raises(InputError, match="No usable hour matches after"):
        analysis.compare_periods(odd_workspace, "2012-03", "2012-02-15")
