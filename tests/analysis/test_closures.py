import csv
import io
from collections import Counter

import igraph
import polars as pl
import pytest

from taxi_aim.analysis import closures, select_link, travel_times, what_if
from taxi_aim.errors import InputError
from taxi_aim.settings import load_settings
from tests.analysis.divided_town import FACTOR
from tests.commands import query, taxi_aim_here, value

STRETCH = "3rd Ave from 3rd St to 9th St"


def shortest_paths(workspace, closed):
    """Each trip's edges by igraph, or None if it has no path."""
    edges = query(workspace, "select from_node, to_node, length_m, edge_id from edges")
    graph = igraph.Graph(2000, directed=True)
    kept = [edge for edge in edges if edge[3] not in closed]
    graph.add_edges([edge[:2] for edge in kept], {"m": [edge[2] for edge in kept]})
    return [
        [kept[each] for each in graph.get_shortest_path(origin, end, "m", output="epath")]
        if end in graph.subcomponent(origin, "out")
        else None
        for origin, end in query(
            workspace, "select origin_node, destination_node from routed_trips"
        )
    ]


@pytest.mark.parametrize("streets", [[STRETCH], ["Sixth Ave", "8th St"]])
def test_a_closure_equals_routing_every_trip_without_those_edges(
    divided_workspace, streets, monkeypatch
):
    monkeypatch.setattr(closures, "_TRIPS_A_BATCH", 1)
    found = what_if(divided_workspace, streets=streets)
    before, after = (shortest_paths(divided_workspace, each) for each in ((), found.closed_edges))
    old, new = (
        Counter(edge[3] for path in each for edge in path or ()) for each in (before, after)
    )
    diverted = [(a, b) for a, b in zip(before, after, strict=True) if b and a != b]
    added_km = sum(sum(e[2] for e in b) - sum(e[2] for e in a) for a, b in diverted) / 1000
    speed_kmh = load_settings(divided_workspace).routing.estimated_speed_kmh

    assert sorted(found.changes.drop("name").rows()) == [
        (edge, old[edge] * FACTOR, new[edge] * FACTOR, FACTOR)
        for edge in sorted({*old, *new})
        if old[edge] != new[edge]
    ]
    assert found.trips == len(before) * FACTOR
    assert found.diverted_trips == len(diverted) * FACTOR > 0
    assert found.trips_without_path == after.count(None) * FACTOR == found.stranded["trips"].sum()
    assert found.trips_without_path > 0 or streets == [STRETCH]
    assert found.added_km == pytest.approx(added_km * FACTOR, abs=0.02)
    assert found.added_minutes == pytest.approx(60 * added_km / speed_kmh * FACTOR, rel=0.02)


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("demo_workspace", "2012-06-15T08:00", "2012-06-15T10:00"),
        ("demo_workspace", "2012-11-03", "2012-11-04T02:00"),  # the clocks go back
        ("odd_workspace", "2012-03-20", "2012-04-10"),  # April has no drop-off times
    ],
)
def test_the_traffic_before_is_that_of_the_hourly_counts(request, name, start, end):
    workspace = request.getfixturevalue(name)
    sql = "select edge_id, sum(trips) from edge_trips_hourly where hour_start >= ?::timestamp"
    counts = query(
        workspace, f"{sql} and hour_start < ?::timestamp group by 1 order by 2 desc, 1", start, end
    )
    closed = counts[0][0]

    found = what_if(workspace, edges=[closed], start=start, end=end)

    before = dict(found.changes.select("edge_id", "trips_before").rows())
    assert before == {edge: dict(counts).get(edge, 0) for edge in before}
    assert found.changes.filter(edge_id=closed)["trips_after"].to_list() == [0]
    users = select_link(workspace, edges=[closed], start=start, end=end)["trips"].sum()
    assert users <= found.diverted_trips + found.trips_without_path < found.trips


def test_learned_detours_keep_every_node_in_balance_and_take_longer(demo_workspace):
    found = what_if(demo_workspace, streets="4th Ave from 20th St to 21st St")
    ends = pl.DataFrame(
        query(demo_workspace, "select edge_id, from_node, to_node from edges"),
        ["edge_id", "tail", "head"],
        orient="row",
    )
    changes = found.changes.join(ends, on="edge_id").with_columns(
        change=pl.col("trips_after") - pl.col("trips_before")
    )
    into, out = (
        dict(changes.group_by(end).agg(pl.sum("change")).filter(pl.col("change") != 0).rows())
        for end in ("head", "tail")
    )
    ((tail, head),) = ends.filter(edge_id=found.closed_edges[0]).select("tail", "head").rows()
    block_s = travel_times(demo_workspace, [tail], [head], ["2012-06-15T12:00"])["duration_s"][0]

    assert (found.trips_without_path, into) == (0, out)
    assert 0 < 60 * found.added_minutes / found.diverted_trips < 5 * block_s


def test_the_command_prints_rows_and_limits_and_changes_nothing(divided_workspace, tmp_path):
    def files():
        return {file: file.stat().st_mtime_ns for file in divided_workspace.rglob("*")}

    before, line = files(), ("what-if", "--close", STRETCH, "--workspace", divided_workspace)
    table = taxi_aim_here(*line, "--map", tmp_path / "map.html")
    rows = taxi_aim_here(*line, "--format", "csv")

    changes = what_if(divided_workspace, streets=STRETCH).changes
    header, *printed = csv.reader(io.StringIO(rows.stdout))
    assert header == ["edge_id", "name", "trips_before", "trips_after", "scale_factor"]
    assert [int(row[3]) for row in printed] == changes["trips_after"].to_list()
    for said in (table.stdout, rows.stderr, (tmp_path / "map.html").read_text()):
        assert "ignores the congestion" in said
        assert f"multiplied by {FACTOR}" in said
    assert f"20 of {len(changes)} rows" in table.stdout
    assert files() == before


def test_an_edge_that_no_trip_uses_changes_nothing(odd_workspace):
    period = {"start": "2012-03-01", "end": "2012-03-02"}
    used = (
        "select edge_id from edge_trips_hourly where abs(hour_start::date - date '2012-03-01') < 2"
    )
    idle = value(odd_workspace, f"select min(edge_id) from edges where edge_id not in ({used})")

    found = what_if(odd_workspace, edges=[idle], **period)

    assert (len(found.changes), found.diverted_trips, found.added_minutes) == (0, 0, 0)
    assert "diverts 0 of" in found.sentences()[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Nothing is closed"),
        ({"streets": ["3rd Avenu"]}, "Did you mean '3rd Avenue'"),
        ({"edges": [10**6]}, "no edge 1000000"),
        ({"edges": [1], "start": "2031-01-01"}, "No trip is under way"),
    ],
)
def test_a_mistake_is_named(divided_workspace, options, message):
    with pytest.raises(InputError, match=message):
        what_if(divided_workspace, **options)
