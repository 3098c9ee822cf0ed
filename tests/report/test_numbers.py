import base64
import json
import re
import shutil
import subprocess
import sys

import duckdb
import numpy as np
import pytest

from taxi_aim.report.packing import pack
from taxi_aim.report.pickups import mean_pickups
from taxi_aim.report.projections import project_signals
from taxi_aim.report.published import read_published
from taxi_aim.report.scales import speed_scale, traffic_scale
from taxi_aim.report.speeds import mean_speeds
from taxi_aim.report.traffic import mean_traffic
from taxi_aim.report.wording import describe
from taxi_aim.report.write import write_report
from taxi_aim.workspace.folder import Workspace
from tests.commands import query, taxi_aim, value
from tests.report.odd_town import SIGNAL


def unpack(packed):
    codes = np.frombuffer(base64.b64decode(packed["codes"]), f"<u{packed['width']}")
    return (packed["low"] + packed["step"] * codes) ** (1 + packed["root"])


def from_hourly_counts(folder, kind, *parts):
    """The mean trips an hour at every node or edge, without the stored sums."""
    sql = f"""with chosen as (
            from signal_hours(years := ?, months := ?, weekdays := ?, hours := ?)
            where hour_start >= coalesce(?::date, '1900-01-01')
                and hour_start < coalesce(?::date, '2200-01-01'))
        select {kind}_id, coalesce(sum(trips), 0) / (select count(*) from chosen)
        from {kind}s left join (from {kind}_trips_hourly semi join chosen using (hour_start))
        using ({kind}_id) group by 1"""
    return dict(query(folder, sql, *(*parts, None, None)[:6]))


def on_edges(folder, published, *parts):
    means = from_hourly_counts(folder, "edge", *parts)
    return [means[edge] for edge in published.streets.edge_ids]


@pytest.mark.parametrize("kind", ["node", "edge"])
@pytest.mark.parametrize(
    "parts", [(None, None, None, None), ([2012], [3, 4], [1, 7], [0, 23]), (None, [2], [3], None)]
)
def test_the_macros_equal_the_hourly_counts_in_and_beyond_the_region(odd_workspace, kind, parts):
    macro = f"from signal_on_{kind}s(years := ?, months := ?, weekdays := ?, hours := ?)"
    means = dict(query(odd_workspace, macro, *parts))

    assert means == from_hourly_counts(odd_workspace, kind, *parts)
    assert sum(means.values()) > 0


@pytest.mark.parametrize("kind", ["node", "edge"])
@pytest.mark.parametrize(
    "days",
    [
        ("2012-02-10", "2012-04-12"),
        ("2012-03-05", "2012-03-20"),
        ("2012-03-01", "2012-03-31"),
        ("2012-03-01", "2012-04-01"),
        ("2012-02-29", "2012-03-02"),
        ("2012-03-31", None),
        (None, "2012-03-09"),
    ],
)
def test_the_macros_take_a_range_of_days(odd_workspace, kind, days):
    macro = f"from signal_on_{kind}s(hours := range(6, 24), from_day := ?, to_day := ?)"
    means = dict(query(odd_workspace, macro, *days))

    assert means == from_hourly_counts(odd_workspace, kind, *[None] * 3, [*range(6, 24)], *days)
    assert sum(means.values()) > 0


def test_a_signal_with_days_has_the_means_of_just_those(odd_workspace):
    values = "select node_id, mean_trips from signal_values where signal = 'cut'"
    expected = from_hourly_counts(odd_workspace, "node", *[None] * 4, "2012-02-10", "2012-04-12")
    assert dict(query(odd_workspace, values)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("fixture", ["demo_workspace", "odd_workspace"])
def test_street_means_equal_those_of_the_hourly_counts(request, fixture):
    folder = request.getfixturevalue(fixture)
    published = read_published(Workspace.open(folder))
    traffic = mean_traffic(published)

    for signal in published.signals:
        expected = on_edges(folder, published, *signal.definition.values())
        np.testing.assert_allclose(traffic.by_signal[signal.name], expected, rtol=1e-12)
    for weekday, hour in ((1, 0), (3, 8), (7, 23)):
        expected = on_edges(folder, published, None, None, [weekday], [hour])
        assert sum(expected) > 0
        np.testing.assert_allclose(traffic.week[24 * (weekday - 1) + hour], expected, rtol=1e-12)


def test_pickups_equal_those_of_the_trips_in_each_signal_and_hour(odd_workspace):
    published = read_published(Workspace.open(odd_workspace))
    pickups = mean_pickups(published)
    sql = """with chosen as (from signal_hours(?, ?, ?, ?, ?::date, ?::date))
        select count(origin_node) / (select count(*) from chosen) from nodes left join (
            from routed_trips semi join chosen on hour_start = date_trunc('hour', pickup_at)
        ) on origin_node = node_id where in_region group by node_index order by node_index"""
    cases = [(s.definition.values(), pickups.by_signal[s.name]) for s in published.signals]
    cases.append(((None, None, [3], [8], None, None), pickups.week[2 * 24 + 8]))

    for parts, means in cases:
        expected = np.ravel(query(odd_workspace, sql, *parts))
        np.testing.assert_allclose(means, expected, rtol=1e-12)
    assert pickups.week[2 * 24 + 8].sum() > 0


def test_a_signals_speed_is_the_length_over_the_mean_time(odd_workspace):
    published = read_published(Workspace.open(odd_workspace))
    speeds = mean_speeds(published)
    sql = """select edge_id, count(*) / sum(1 / speed_kmh)
        from signal_hours(?, ?, ?, ?, ?::date, ?::date)
        join edge_speeds on weekday = isodow(hour_start) and hour = hour(hour_start) group by 1"""

    for signal in published.signals[:3]:
        by_edge = dict(query(odd_workspace, sql, *signal.definition.values()))
        expected = [by_edge[edge] for edge in published.streets.edge_ids]
        np.testing.assert_allclose(speeds.by_signal[signal.name], expected, rtol=1e-9)


def test_a_band_sums_to_its_energy_and_gives_each_hotspot_its_share(demo_workspace):
    published = read_published(Workspace.open(demo_workspace))
    found = project_signals(published)
    ids = [node["node_id"] for node in published.streets.nodes]

    for signal in published.signals:
        assert signal.hotspots
        for hotspot in signal.hotspots:
            parts = found[signal.name].band_parts[hotspot["band_id"]]
            assert parts.sum() == pytest.approx(signal.band_shares[hotspot["band_id"]], rel=1e-4)
            assert parts[ids.index(hotspot["node_id"])] == pytest.approx(
                hotspot["energy_share"], 1e-4
            )


def test_only_the_region_is_drawn(odd_workspace):
    text = (odd_workspace / "report.html").read_text()
    content = json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])
    inside = query(odd_workspace, "select node_id from nodes where in_region order by node_index")

    assert content["streets"]["nodeIds"] == [row[0] for row in inside]
    assert len(inside) < value(odd_workspace, "select count(*) from nodes")


def test_the_report_and_the_macros_read_no_hourly_counts(odd_workspace, tmp_path):
    workspace = Workspace.open(shutil.copytree(odd_workspace, tmp_path / "copy"))
    write_report(workspace, tmp_path / "first.html")
    for counts in (damaged := list(workspace.store.root.glob("counts/*/[en]*.parquet"))):
        # The footer stays, because DuckDB takes a view's columns from it.
        whole = counts.read_bytes()
        footer = 8 + int.from_bytes(whole[-8:-4], "little")
        counts.write_bytes(b"PAR1".ljust(len(whole) - footer, b"\xff") + whole[-footer:])

    write_report(workspace, tmp_path / "second.html")

    assert (tmp_path / "second.html").read_bytes() == (tmp_path / "first.html").read_bytes()
    assert len(damaged) == 4
    assert query(workspace.root, "select sum(mean_trips) > 0 from signal_on_edges()") == [(True,)]
    with pytest.raises(duckdb.Error):
        query(workspace.root, "from signal_on_edges(from_day := '2012-03-05')")


def test_the_report_loads_no_plotting_or_frame_library(demo_workspace, tmp_path):
    code = (
        "import sys, pathlib; from taxi_aim.report.write import Workspace, write_report;"
        "write_report(Workspace.open(sys.argv[1]), pathlib.Path(sys.argv[2])); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, demo_workspace, tmp_path / "report.html"]
    loaded = set(subprocess.check_output(command, text=True).split())

    assert "duckdb" in loaded
    assert not loaded & {"matplotlib", "geopandas", "pandas", "polars", "numba"}


def test_a_signal_is_described_by_its_ranges(odd_workspace):
    words = {s.name: describe(s) for s in read_published(Workspace.open(odd_workspace)).signals}

    assert words["weekday_08h"] == "Mon–Fri; 08:00–09:00"
    assert words[SIGNAL] == "Every day; 00:00–02:00, 22:00–24:00; Mar; 2012"
    assert words["cut"] == "Every day; all hours; from 2012-02-10; up to and including 2012-04-11"


@pytest.mark.parametrize("values", [[], [0.0], [7.0, 7.0], [0, 0.01, 3, 2500]])
def test_packed_traffic_keeps_two_digits_over_five_decades(values):
    np.testing.assert_allclose(unpack(pack(np.array(values), root=True)), values, rtol=0.01)


@pytest.mark.parametrize("top", np.geomspace(1e-4, 1e4, 41))
@pytest.mark.parametrize("make", [traffic_scale, speed_scale])
def test_breaks_rise_at_any_level(make, top):
    scale = make(np.array([0, top]))

    assert (np.diff([0, *scale.breaks]) > 0).all()
    assert len(scale.labels) == len(scale.colours) == len(scale.breaks) + 1


@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_command_saves_the_figures(odd_workspace, tmp_path, form, start):
    done = taxi_aim("report", "--figures", tmp_path, "--format", form, "--workspace", odd_workspace)

    assert done.returncode == 0
    (note,) = done.stderr.splitlines()  # Matplotlib's font has no Chinese
    assert note.startswith(f"Note: Glyph {ord('街')}")
    files = sorted(tmp_path.iterdir())
    assert sorted(done.stdout.splitlines()) == sorted(map(str, files))
    assert len(files) == 2 + 5 * value(odd_workspace, "select count(*) from signals")
    assert all(file.read_bytes().startswith(start) for file in files)


def test_the_command_writes_the_report_elsewhere(odd_workspace, tmp_path):
    output = tmp_path / "new/traffic.html"
    taxi_aim("report", "--output", output, "--workspace", odd_workspace)

    assert output.read_bytes() == (odd_workspace / "report.html").read_bytes()
    refused = taxi_aim("report", "--output", tmp_path, "--workspace", odd_workspace)
    assert "is a folder" in refused.stderr
