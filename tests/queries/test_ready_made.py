import json
import os
import subprocess
import sys
from collections import defaultdict
from datetime import datetime, timedelta
from math import sqrt
from pathlib import Path

import pytest

from tests.commands import query, taxi_aim, value

DIFFERENCE = """select count(*), max(abs(a.mean_trips - b.mean_trips))
from signal_on_nodes({}) a join signal_values b using (node_id) where signal = '{}'"""
BUILT_IN = {
    "all": "",
    "summer_friday_21h": "months := [6, 7, 8], weekdays := [5], hours := [21]",
    "weekday_08h": "weekdays := range(1, 6), hours := [8]",
    "weekend_night": "years := [2012], weekdays := [6, 7], hours := [0, 1, 2, 3]",
}


def ready(workspace, name, **values):
    flags = [f"--param={key}={each}" for key, each in values.items()]
    done = taxi_aim("sql", name, *flags, "--format", "json", "--workspace", workspace)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("signal", BUILT_IN)
def test_the_macro_equals_the_built_in_signals(demo_workspace, signal):
    nodes = value(demo_workspace, "select count(*) from nodes")

    assert query(demo_workspace, DIFFERENCE.format(BUILT_IN[signal], signal)) == [(nodes, 0)]


def test_the_macro_skips_days_left_out_and_is_null_without_hours(odd_workspace):
    assert query(odd_workspace, DIFFERENCE.format("", "all"))[0][1] == 0
    assert (
        value(odd_workspace, "select count(mean_trips) from signal_on_nodes(years := [1999])") == 0
    )


def test_the_macros_work_in_duckdb_1_4(demo_workspace, tmp_path):
    old = Path(os.environ.get("TAXI_AIM_OLD_DUCKDB", Path(sys.prefix) / "duckdb-1.4"))
    if not old.is_dir():
        pytest.skip("no DuckDB 1.4: `make test` installs one")
    code = (
        "import duckdb, json, sys; db = duckdb.connect(sys.argv[1], read_only=True);"
        "print(json.dumps([duckdb.__version__, [db.sql(q).fetchone() for q in sys.argv[2:]]]))"
    )
    queries = [DIFFERENCE.format(parts, signal) for signal, parts in BUILT_IN.items()]
    queries.append("select count(*), max(mean_trips) from signal_on_edges(hours := [8])")
    command = [sys.executable, "-c", code, demo_workspace / "warehouse.duckdb", *queries]
    reply = subprocess.check_output(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(old)}
    )

    version, rows = json.loads(reply)
    assert version.startswith("1.4.")
    assert rows == [list(query(demo_workspace, each)[0]) for each in queries]


def test_busiest_streets_are_the_top_of_that_signal(odd_workspace):
    rows = ready(odd_workspace, "busiest_streets", weekday="Fri", hour=21, top=5)
    macro = "signal_on_edges(weekdays := [5], hours := [21])"
    top = query(
        odd_workspace, f"select edge_id, round(mean_trips, 4) from {macro} order by 2 desc, 1"
    )

    assert [(row["edge_id"], row["mean_trips"]) for row in rows] == top[:5]


def test_a_nodes_week_averages_to_its_signal(odd_workspace):
    rows = ready(odd_workspace, "node_week", node="n17")
    hours = sum(row["days_averaged"] for row in rows)
    mean = "select mean_trips from signal_values where signal = 'all' and node_id = 'n17'"

    assert (len(rows), rows[0]["weekday"], rows[-1]["hour"]) == (168, "Mon", 23)
    assert sum(row["mean_trips"] * row["days_averaged"] for row in rows) / hours == pytest.approx(
        value(odd_workspace, mean), abs=1e-4
    )


def test_compared_signals_lead_with_the_largest_difference(odd_workspace):
    values = {(s, n): v for s, n, v in query(odd_workspace, "from signal_values")}
    differences = [v - values["weekend_night", n] for (s, n), v in values.items() if s == "all"]

    first = ready(odd_workspace, "compare_signals", one="all")[0]

    assert first["difference"] == pytest.approx(max(differences, key=abs), abs=1e-4)


def test_the_trend_averages_the_usable_days_of_each_month(odd_workspace):
    days = "from coverage_days where usable and month(day) = 2"
    count, trips = query(odd_workspace, f"select count(*), sum(trips) {days}")[0]
    at_node = value(
        odd_workspace,
        "select sum(trips) from node_trips_hourly"
        f" where node_id = 'n17' and hour_start::date in (select day {days})",
    )

    for values, total in (({}, trips), ({"node": "n17"}, at_node)):
        rows = {row["month"]: row for row in ready(odd_workspace, "monthly_trend", **values)}
        assert rows["2012-02"]["usable_days"] == count < 29
        assert rows["2012-02"]["trips_a_day"] == pytest.approx(total / count, abs=0.0051)


def test_unusual_hours_are_those_furthest_from_the_other_weeks(odd_workspace):
    counts = {row[:2]: row[2] for row in query(odd_workspace, "from node_trips_hourly")}
    alike = defaultdict(list)
    for (hour,) in query(odd_workspace, "from signal_hours()"):
        alike[hour.weekday(), hour.hour].append(hour)
    scores = []
    for (node,) in query(odd_workspace, "select node_id from nodes"):
        for hour in (datetime(2012, 3, 6) + timedelta(hours=each) for each in range(48)):
            others = [
                counts.get((h, node), 0) for h in alike[hour.weekday(), hour.hour] if h != hour
            ]
            usual = sum(others) / len(others)
            scores.append(2 * (sqrt(counts.get((hour, node), 0) + 0.375) - sqrt(usual + 0.375)))

    rows = ready(odd_workspace, "unusual_hours", until="2012-03-07", days=2)

    expected = sorted(map(abs, scores), reverse=True)[:20]
    assert [abs(row["score"]) for row in rows] == pytest.approx(expected, abs=0.0051)


def test_outages_join_consecutive_days(odd_workspace):
    rows = ready(odd_workspace, "outages", min_hours=48)

    assert [(row["starts_at"], row["ends_at"], row["hours"]) for row in rows] == [
        ("2012-02-14 00:00:00", "2012-02-17 00:00:00", 72)
    ]
