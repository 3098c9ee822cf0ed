"""The 2010-2013 sample on Manhattan, against figures that were measured without this code."""

import os
import shutil
from datetime import date, timedelta

import duckdb
import numpy as np
import polars as pl
import pytest
import shapely
from scipy.sparse import coo_array

from taxi_aim.arrays import to_metres
from taxi_aim.spectral import find_hotspots, find_tiled_bands, load_bands, load_decomposition
from tests.commands import BY_LENGTH, query, taxi_aim, value
from tests.slow_reference import count_slowly, nearest_node

BUILT_IN = ["all", "summer_friday_21h", "weekday_08h", "weekend_night"]
NODE_TOTALS = """select coalesce(sum(trips), 0) from nodes
    left join node_trips_hourly using (node_id) group by node_id order by node_id"""


@pytest.fixture
def sample(reference_data):
    return reference_data / "trips/yellow_2010_2013"


@pytest.fixture
def beside(real_workspace, reference_data, flows, tmp_path):
    """Run other trips on Manhattan, reusing its shortest paths and its decomposition."""

    def beside(trips, name="workspace", **options):
        workspace = tmp_path / name
        for kind in ("decomposition", "trees", "grid"):
            source = real_workspace / "taxi-aim-store" / kind
            shutil.copytree(source, workspace / "taxi-aim-store" / kind, copy_function=os.link)
        (workspace / "taxi-aim.toml").write_text(BY_LENGTH)
        flows.run_pipeline(
            workspace, [str(trips)], str(reference_data / "streets/manhattan"), **options
        )
        return workspace

    return beside


def test_every_row_is_accounted_for(real_workspace):
    by_year = query(
        real_workspace,
        r"""select regexp_extract(source_file, 'year=(\d+)', 1), sum(trips) from trip_accounting
        group by 1 order by 1""",
    )
    assert [rows for _, rows in by_year] == [168_996, 176_888, 178_538, 173_175]
    outcomes = dict(
        query(real_workspace, "select outcome, sum(trips) from trip_accounting group by 1")
    )
    assert sum(outcomes.values()) == 697_597
    assert outcomes["missing_location"] / 697_597 == pytest.approx(0.022, abs=0.001)
    # 580,779 trips have both ends near a node; the rules on time take some, repairs add some.
    repaired = value(real_workspace, "select sum(repaired) from source_files")
    by_rules = sum(outcomes[each] for each in ("too_short", "too_long", "too_fast"))
    assert 300 < repaired < 500
    assert 0 < 580_779 + repaired - outcomes["routed"] <= by_rules < 1100
    assert value(real_workspace, "select count(*) from quality_results where not success") == 0


def test_the_network_and_its_zero_component(real_workspace):
    assert query(real_workspace, "select (select count(*) from nodes), count(*) from edges") == [
        (4519, 9724)
    ]
    zero = """select dimension, algebraic_multiplicity, geometric_multiplicity, max_chain_length,
        band_id from components where eigenvalue_re = 0 and eigenvalue_im = 0"""
    assert query(real_workspace, zero) == [(979, 979, 711, 7, 0)]
    sizes = """select distinct round(sqrt(eigenvalue_re**2 + eigenvalue_im**2), 6)
        from components order by 1"""
    moduli = [size for (size,) in query(real_workspace, sizes)]
    assert [*moduli[1:4], moduli[-1]] == [0.013068, 0.025138, 0.040359, 3.512190]
    assert query(real_workspace, "select count(*), max(dimension) from bands") == [(375, 2544)]


def test_traffic_and_energy_match_the_reference(real_workspace):
    totals = query(
        real_workspace,
        "select node_id, sum(trips) from node_trips_hourly group by 1 order by 2 desc",
    )
    assert sum(trips for _, trips in totals) == pytest.approx(19.42e6, rel=0.002)
    assert dict(totals[:2]) == {
        3838: pytest.approx(36_760, rel=0.003),
        3840: pytest.approx(36_760, rel=0.003),
    }
    fridays = """select count(*) from routed_trips
        where month(pickup_at) in (6, 7, 8) and isodow(pickup_at) = 5 and hour(pickup_at) = 21"""
    assert value(real_workspace, fridays) == pytest.approx(1221, abs=5)
    zero = dict(
        query(real_workspace, "select signal, energy_share from band_energy where band_id = 0")
    )
    assert zero["all"] == pytest.approx(0.054, abs=0.001)
    assert zero["summer_friday_21h"] == pytest.approx(0.066, abs=0.003)
    strongest = """select eigenvalue_re, energy_share from band_energy
        join components using (band_id) where signal = 'all' and rank = 1"""
    assert query(real_workspace, strongest) == [
        (pytest.approx(2.264, abs=0.001), pytest.approx(0.115, abs=0.01))
    ]
    meter = "select median(observed) from quality_results where expectation like '%taximeter'"
    assert value(real_workspace, meter) == pytest.approx(0.976, abs=0.005)


@pytest.mark.parametrize("signal", BUILT_IN)
def test_bands_do_not_cancel_and_hotspots_lie_in_busy_streets(real_workspace, signal):
    assert (
        value(real_workspace, "select min(energy_share) from band_energy where signal = ?", signal)
        > -0.01
    )
    busy = value(
        real_workspace,
        "select quantile_cont(mean_trips, 0.8) from signal_values where signal = ?",
        signal,
    )
    hotspots = query(real_workspace, "select mean_trips from hotspots where signal = ?", signal)
    assert len(hotspots) == 10
    assert min(hotspots)[0] > busy


def test_alternate_weeks_agree_on_the_hotspots(real_workspace):
    (folder,) = real_workspace.glob("taxi-aim-store/decomposition/*")
    bands = load_bands(folder / "bands", load_decomposition(folder / "decomposition"))
    xy_m = to_metres(
        *np.array(query(real_workspace, "select lat, lon from nodes order by node_id")).T
    )
    half = NODE_TOTALS.replace(
        "node_trips_hourly",
        "(from node_trips_hourly where (hour_start::date - date '2010-01-04' + 7) // 7 % 2 = ?)",
    )
    even, odd = (
        xy_m[
            [
                each.node
                for each in find_hotspots(
                    bands, np.array(query(real_workspace, half, week), float).ravel(), xy_m
                )
            ]
        ]
        for week in (0, 1)
    )
    assert (np.linalg.norm(even[:, None] - odd, axis=2).min(axis=1) <= 300).sum() >= 8


def test_tiles_keep_most_of_the_dense_hotspots(real_workspace):
    lat, lon = np.array(query(real_workspace, "select lat, lon from nodes order by node_index")).T
    ends = """select a.node_index, b.node_index from edges
        join nodes a on from_node = a.node_id join nodes b on to_node = b.node_id"""
    source, target = np.array(query(real_workspace, ends)).T
    xy_m, kept = to_metres(lat, lon), 0
    bands = find_tiled_bands(coo_array((np.ones(len(source)), (source, target))), xy_m)
    for signal in BUILT_IN:
        of = "from {} join nodes using (node_id) where signal = ? order by node_index"
        s = query(real_workspace, "select mean_trips " + of.format("signal_values"), signal)
        dense = query(real_workspace, "select node_index " + of.format("hotspots"), signal)
        tiled = [each.node for each in find_hotspots(bands, np.ravel(s), xy_m)]
        apart_m = np.linalg.norm(xy_m[np.ravel(dense), None] - xy_m[tiled], axis=2)
        kept += (apart_m.min(axis=1) <= 300).sum()
    assert kept >= 32


def test_the_storms_are_among_the_strongest_alerts_and_no_outage_is_one(real_workspace):
    strongest = query(
        real_workspace,
        """select started_at::date, ended_at::date, direction from alerts
        where node_id is null order by score desc limit 3""",
    )
    for day in (date(2010, 12, 27), date(2011, 8, 28), date(2012, 10, 29)):
        assert [way for first, last, way in strongest if first <= day <= last] == ["less"]
    faults = "from alerts join coverage_days on day = peak_at::date where not usable"
    assert query(real_workspace, faults) == []


def test_outages_are_left_out_and_storms_kept(real_workspace):
    runs = {
        date(2010, 2, 1): 7, date(2010, 3, 1): 7, date(2010, 10, 1): 3, date(2011, 1, 1): 2,
        date(2011, 4, 1): 3, date(2011, 8, 14): 1, date(2011, 8, 21): 1, date(2012, 1, 1): 1,
        date(2013, 8, 2): 3, date(2010, 8, 2): 3, date(2013, 8, 11): 1,
    }  # fmt: skip
    outages = {start + timedelta(day) for start, days in runs.items() for day in range(days)}
    left_out = {
        day for (day,) in query(real_workspace, "select day from coverage_days where not usable")
    }
    assert value(real_workspace, "select count(*) from coverage_days") == 1461
    assert outages <= left_out
    assert not left_out & {date(2010, 12, 27), date(2012, 10, 29)}
    assert len(left_out) <= 45
    hours = dict(query(real_workspace, "select signal, hours_averaged from signals"))
    assert (hours["all"], hours["summer_friday_21h"]) == (24 * (1461 - len(left_out)), 52)


def test_counts_equal_one_path_query_a_trip_whatever_the_order_of_rows(sample, beside, tmp_path):
    trips = pl.read_parquet(sample / "year=2012/month=5/part-0.parquet").head(5000)
    trips.write_parquet(tmp_path / "in-order.parquet")
    trips.sample(fraction=1, shuffle=True, seed=0).write_csv(tmp_path / "shuffled.csv")
    workspace = beside(tmp_path / "in-order.parquet")
    ids, lat, lon, snappable = np.array(
        query(workspace, "select node_id, lat, lon, snappable from nodes order by 1")
    ).T
    index = {node: row for row, node in enumerate(ids)}
    edges = query(workspace, "select from_node, to_node, length_m from edges order by edge_id")
    stops = np.append(np.flatnonzero(snappable), -1)
    expected = []
    for trip in trips.iter_rows(named=True):
        ends = []
        for end in ("pickup", "dropoff"):
            point = trip[f"{end}_latitude"] or 0, trip[f"{end}_longitude"] or 0
            nearest = (
                nearest_node(*each, lat[stops[:-1]], lon[stops[:-1]])
                for each in (point, point[::-1])
            )
            ends.append(stops[next((each for each in nearest if each >= 0), -1)])
        start_s, end_s = (
            int(np.datetime64(trip[f"{end}_datetime"], "s").astype(int))
            for end in ("pickup", "dropoff")
        )
        straight_m = np.linalg.norm(np.diff(to_metres(lat[ends], lon[ends]), axis=0))
        if (
            min(ends) >= 0
            and 0 < end_s - start_s <= 10_800
            and straight_m / (end_s - start_s) <= 150 / 3.6
        ):
            expected.append((*ends, start_s, end_s - start_s))
    at_nodes, on_edges = count_slowly(
        [(index[a], index[b]) for a, b, _ in edges], [each[2] for each in edges], expected
    )

    assert len(expected) > 4000
    for each in (workspace, beside(tmp_path / "shuffled.csv", "shuffled")):
        hour = "epoch(hour_start)::bigint // 3600"
        nodes = query(each, f"select {hour}, node_id, trips from node_trips_hourly")
        assert {(hour, index[node]): trips for hour, node, trips in nodes} == at_nodes
        links = query(each, f"select {hour}, edge_id, trips from edge_trips_hourly")
        assert {(hour, edge): trips for hour, edge, trips in links} == on_edges


def test_counts_from_zones_follow_those_from_coordinates(
    sample, reference_data, real_workspace, beside, tmp_path
):
    import geopandas as gpd

    zones = reference_data / "zones/taxi_zones.zip"
    polygons = gpd.read_file(zones).to_crs(4326)
    trips = duckdb.read_parquet(f"{sample}/*/*/*.parquet").pl()
    hidden = trips.select("vendor_name", "pickup_datetime", "dropoff_datetime")
    for end, column in (("pickup", "PULocationID"), ("dropoff", "DOLocationID")):
        x, y = trips[f"{end}_longitude"].to_numpy(), trips[f"{end}_latitude"].to_numpy()
        zone = np.full(len(trips), 264)
        for number, polygon in zip(polygons["LocationID"], polygons.geometry, strict=True):
            west, south, east, north = polygon.bounds
            near = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north))
            zone[near[shapely.contains_xy(polygon, x[near], y[near])]] = number
        hidden = hidden.with_columns(pl.Series(column, zone))
    hidden.write_parquet(tmp_path / "hidden.parquet")

    workspace = beside(tmp_path / "hidden.parquet", zones=str(zones))

    estimated, true = (
        np.array(query(each, NODE_TOTALS), float).ravel() for each in (workspace, real_workspace)
    )
    assert np.corrcoef(estimated, true)[0, 1] >= 0.98
    assert value(workspace, "select bool_and(estimated) from node_trips_hourly")
    assert not value(real_workspace, "select bool_or(estimated) from node_trips_hourly")


def test_zone_trips_run_end_to_end_whatever_the_order_of_rows(reference_data, beside, tmp_path):
    year, zones = (
        reference_data / "trips/yellow_2019_zones",
        str(reference_data / "zones/taxi_zones.geojson"),
    )
    trips = duckdb.read_parquet(f"{year}/*/*/*.parquet").pl()
    trips.sample(fraction=1, shuffle=True, seed=0).write_parquet(tmp_path / "shuffled.parquet")

    workspace, shuffled = (
        beside(year, zones=zones),
        beside(tmp_path / "shuffled.parquet", "other", zones=zones),
    )

    assert value(workspace, "select sum(trips) from trip_accounting") == len(trips)
    assert value(workspace, "select sum(drawn_in_zones) / sum(row_count) from source_files") > 0.8
    assert value(workspace, "select count(name) from hotspots") == 40
    assert query(workspace, NODE_TOTALS) == query(shuffled, NODE_TOTALS)


def test_the_report_credits_the_data_and_is_small(real_workspace):
    text = (real_workspace / "report.html").read_text()

    assert "Streets © OpenStreetMap contributors" in text
    assert "Taxi and Limousine Commission" in text
    assert "Synthetic" not in text
    assert (real_workspace / "report.html").stat().st_size < 15e6


def test_the_readme_s_query_answers(real_workspace):
    sql = "from hotspots where signal = 'summer_friday_21h' order by rank"
    done = taxi_aim("sql", sql, "--workspace", real_workspace)
    assert done.stdout.count("summer_friday_21h") == 10
