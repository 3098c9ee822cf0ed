"""A changed setting recomputes just what depends on it."""

import duckdb
import polars as pl
import pytest

from tests.commands import query, value
from tests.town import all_rows, town_trips, write_trips

FROM_THE_COUNTS_ON = {"counts", "coverage", "sums", "daily-sums", "signals"}
FROM_THE_TREES_ON = {"trees", "random-trips", "alert-history", "alerts", *FROM_THE_COUNTS_ON}


def kinds_added(town, before):
    kinds = {folder.parent.name for folder in town.outputs().keys() - before.keys()}
    return {kind for kind in kinds if not kind.endswith("checks")}


@pytest.mark.parametrize(
    ("setting", "recomputed"),
    [
        ("[hotspots]\nradius_m = 100", {"signals"}),
        ("[spectral]\nweighting = 'length'", {"decomposition", "signals"}),
        (
            "[cleaning]\nsnap_radius_m = 60",
            {"grid", "trips", "route-model", "shared-periods", "trip-ends", "month-alerts"}
            | FROM_THE_TREES_ON,
        ),
        ("[resources]\nthreads = 1\n[routing]\nestimated_speed_kmh = 30", set()),
    ],
)
def test_a_setting_recomputes_what_depends_on_it(published, run, fresh, setting, recomputed):
    before = published.outputs()
    published.set(setting)
    assert run().is_completed()
    assert kinds_added(published, before) == recomputed
    assert all_rows(published.workspace) == all_rows(fresh(setting, same_model=False))


def test_a_scale_factor_is_published_and_changes_no_table(published, run):
    before, rows = published.outputs(), all_rows(published.workspace)
    published.set("[volumes]\nscale_factor = 2.5")
    assert run().is_completed()
    assert value(published.workspace, "select scale_factor()") == 2.5
    assert (published.outputs(), all_rows(published.workspace)) == (before, rows)


def test_a_change_that_needs_a_deleted_file_says_so(published, run):
    before = all_rows(published.workspace)
    (published.trips / "06.csv").unlink()
    published.set("[cleaning]\nmax_duration_s = 600")

    state = run()

    assert state.is_failed()
    assert "06.csv to be read again" in state.message
    assert "taxi-aim forget" in state.message
    assert all_rows(published.workspace) == before


def test_routing_by_time_needs_times_but_no_raw_file(published, run):
    published.set("[routing]\nweight = 'time'")
    assert "no travel time or speed" in run().message

    on_slow_avenue = """select sum(trips) from edge_trips_hourly join edges using (edge_id)
        where name = '3rd Avenue'"""
    before, outputs = value(published.workspace, on_slow_avenue), published.outputs()
    edges = pl.read_csv(published.streets / "edges.csv")
    speed = pl.when(pl.col("name") == "3rd Avenue").then(3).otherwise(40)
    edges.with_columns(speed_kph=speed).write_csv(published.streets / "edges.csv")
    for file in published.trips.iterdir():
        file.unlink()

    assert run().is_completed()
    assert kinds_added(published, outputs) == {"network", *FROM_THE_TREES_ON}
    assert value(published.workspace, on_slow_avenue) < 0.7 * before


def test_every_method_lands_in_component_energy(town, run):
    town.add(6)
    town.set("[spectral]\nmethods = ['aim-oblique', 'jordan', 'eigenvector']")
    assert run().is_completed()

    sums = query(
        town.workspace,
        """select e.method, sum(energy_share), sum(dimension) from component_energy e
        join components c using (component_id, method)
        where signal = 'all' group by 1 order by 1""",
    )
    nodes = value(town.workspace, "select count(*) from nodes")
    methods = ["aim", "aim-oblique", "eigenvector", "jordan"]
    assert sums == [(method, pytest.approx(1), nodes) for method in methods]
    assert value(town.workspace, "select count(*) = count(distinct component_id) from components")


def test_a_new_signal_is_published_without_routing_or_decomposing(published, run, flows):
    before = published.outputs()
    name = "late 'n' <b>"
    published.add(8)  # not taken up by this flow

    flows.define_signal(
        published.workspace, name, months="jul-jun", weekdays="fri-mon", hours="22-1"
    )

    assert kinds_added(published, before) == {"daily-sums", "signals"}
    expected = query(
        published.workspace,
        """with hours as (
            select day + to_hours(h) as hour_start from coverage_days, range(24) t(h)
            where usable and isodow(day) in (5, 6, 7, 1) and h in (22, 23, 0, 1))
        select node_id, coalesce(sum(trips), 0) / (select count(*) from hours)
        from nodes left join (from node_trips_hourly semi join hours using (hour_start))
        using (node_id) group by 1 order by 1""",
    )
    values = "select node_id, mean_trips from signal_values where signal = ? order by 1"
    assert query(published.workspace, values, name) == expected
    assert (
        value(published.workspace, "select hours_averaged from signals where signal = ?", name)
        == 36 * 4
    )
    run()
    assert value(published.workspace, "select count(*) from hotspots where signal = ?", name) > 0


def test_a_signal_without_hours_is_refused_or_left_out(town, run, flows):
    town.add(1)
    notes = run().result().results.notes
    assert "The signal summer_friday_21h is left out: no usable hour matches it." in notes
    assert len(query(town.workspace, "from signals")) == 3

    state = flows.define_signal(town.workspace, "future", years="2031", return_state=True)
    assert "No usable hour matches the signal future" in state.message
    assert "future" not in (town.workspace / "taxi-aim.toml").read_text()


def test_a_region_is_analysed_and_the_whole_network_is_counted(published, run):
    before = all_rows(published.workspace)
    north = value(published.workspace, "select median(lat) from nodes")

    assert run(region=f"-72,39,-71,{north}").is_completed()

    inside = value(published.workspace, "select count(*) from nodes where in_region")
    assert 10 < inside <= len(before["nodes"]) / 2 + 1
    assert value(published.workspace, "select sum(dimension) from components") == inside
    assert value(published.workspace, "select max(lat) from hotspots") <= north
    assert all_rows(published.workspace)["node_trips_hourly"] == before["node_trips_hourly"]
    run(region="")
    assert all_rows(published.workspace) == before


def test_a_region_in_a_shapefiles_folder_is_remembered_and_watched(published, run, monkeypatch):
    import geopandas as gpd
    from shapely import box

    def draw(share):
        north = value(published.workspace, "select quantile_cont(lat, ?) from nodes", share)
        gpd.GeoSeries([box(-72, 39, -71, north)], crs=4326).to_file(folder / "south.shp")
        return north

    folder = published.folder / "south"
    folder.mkdir()
    northmost = "select max(lat) from nodes where in_region"
    monkeypatch.chdir(published.folder)
    north = draw(0.5)
    assert run(region="south").is_completed()
    assert value(published.workspace, northmost) <= north

    monkeypatch.chdir(published.trips)
    further = draw(0.9)
    assert run().is_completed()
    assert north < value(published.workspace, northmost) <= further


def test_durations_come_from_paths_when_a_file_has_none(published, run):
    write_trips(published.trips / "09.csv", town_trips(9).drop("dropoff_datetime"))

    results = run().result().results

    assert (
        results.timed_by_path
        == value(published.workspace, "select count(*) from routed_trips where duration_s is null")
        > 0
    )
    marked = """select distinct month(hour_start) from node_trips_hourly
        where estimated and day(hour_start) > 1"""
    assert query(published.workspace, marked) == [(9,)]


def test_text_ids_go_through_every_table(town, run):
    town.add(6)
    for name, columns in {"nodes": ["node_id"], "edges": ["from_node", "to_node"]}.items():
        table = pl.read_csv(town.streets / f"{name}.csv")
        table.with_columns(pl.format("n'{}", each).alias(each) for each in columns).write_csv(
            town.streets / f"{name}.csv"
        )

    assert run().is_completed()

    for table in ("hotspots", "signal_values", "node_trips_hourly"):
        rows = value(town.workspace, f"select count(*) from {table}")
        assert (
            value(
                town.workspace,
                f"select count(*) from {table} join nodes using (node_id) where node_id ^@ 'n'",
            )
            == rows
            > 0
        )
    with pytest.raises(duckdb.Error, match="read-only"):
        query(town.workspace, "delete from nodes")
