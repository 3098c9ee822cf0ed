import csv
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import duckdb
import geopandas as gpd
import pyarrow.parquet as pq
import pyogrio
import pytest

from taxi_aim.errors import InputError
from taxi_aim.export.layers import LAYERS, export_layers
from taxi_aim.formats.writing import spreadsheet_text
from tests.analysis.divided_town import FACTOR
from tests.commands import query, taxi_aim, value
from tests.report.odd_town import FORMULA, MARKUP, SIGNAL

ENDS = """select tail.lon, tail.lat, head.lon, head.lat from edges
join nodes tail on from_node = tail.node_id join nodes head on to_node = head.node_id
order by edge_id"""


def size(workspace, layer):
    table = {"signals": "signal_values", "traffic": "signals, edges"}.get(layer, layer)
    return value(workspace, f"select count(*) from {table}")


@pytest.mark.parametrize("form", ["gpkg", "geojson", "geoparquet", "csv"])
def test_every_layer_comes_back_with_its_shapes_and_names(odd_workspace, tmp_path, form):
    files = export_layers(odd_workspace, tmp_path, form=form)
    if form == "gpkg":
        frames = [pyogrio.read_dataframe(files[0], layer=layer) for layer in LAYERS]
    else:
        frames = list(map(gpd.read_parquet if form == "geoparquet" else gpd.read_file, files))
    nodes, edges, signals, *_ = frames

    assert [len(frame) for frame in frames] == [size(odd_workspace, layer) for layer in LAYERS]
    assert all(frame.crs.equals("EPSG:4326", ignore_axis_order=True) for frame in frames)
    for line, ends in zip(edges.geometry, query(odd_workspace, ENDS), strict=True):
        assert [*line.coords[0], *line.coords[1]] == pytest.approx(ends, abs=1e-7)
    assert list(nodes.geometry.x) == pytest.approx(list(nodes["lon"]), abs=1e-7)
    assert {MARKUP, f"'{FORMULA}" if form == "csv" else FORMULA} <= set(edges["name"])
    total = value(
        odd_workspace, "select sum(mean_trips) from signal_values where signal = ?", SIGNAL
    )
    assert signals[signals["signal"] == SIGNAL]["mean_trips"].sum() == pytest.approx(total)


def test_traffic_has_each_edges_trips_and_the_speed_of_its_mean_time(odd_workspace, tmp_path):
    (file,) = export_layers(odd_workspace, tmp_path, layers=["traffic"], signals=[SIGNAL])
    hours = "years := [2012], months := [3], hours := [22, 23, 0, 1]"
    expected = query(
        odd_workspace,
        f"""select any_value(mean_trips), 1 / avg(1 / speed_kmh), any_value(geometry)
        from signal_on_edges({hours}) join edges using (edge_id) join edge_speeds using (edge_id)
        join signal_hours({hours}) on weekday = isodow(hour_start) and hour = hour(hour_start)
        group by edge_id order by edge_id""",
    )

    traffic = pyogrio.read_dataframe(file, layer="traffic")

    trips, speeds, shapes = zip(*expected, strict=True)
    assert [*traffic["mean_trips"], *traffic["speed_kmh"]] == pytest.approx([*trips, *speeds])
    assert list(traffic.geometry.to_wkb()) == list(shapes)
    assert "scale_factor" not in traffic


def test_scaled_layers_name_their_factor(divided_workspace, tmp_path):
    files = export_layers(divided_workspace, tmp_path, form="geoparquet", signals=["all"])
    nodes, _, signals, _, traffic, _ = map(gpd.read_parquet, files)

    for frame, macro in ((signals, "signal_on_nodes"), (traffic, "signal_on_edges")):
        plain = value(divided_workspace, f"select sum(mean_trips) from {macro}()")
        assert frame["mean_trips"].sum() == pytest.approx(plain * FACTOR)
        assert set(frame["scale_factor"]) == {FACTOR}
    assert traffic["speed_kmh"].isna().all()
    assert (set(nodes["zone_id"]), "scale_factor" in nodes) == ({"O'", "SO"}, False)


@pytest.mark.parametrize("form", ["gpkg", "geojson", "geoparquet", "csv"])
def test_an_alert_is_a_point_unless_it_is_for_the_whole_network(divided_workspace, tmp_path, form):
    copy = shutil.copytree(divided_workspace, tmp_path / "copy")
    with duckdb.connect(copy / "warehouse.duckdb") as warehouse:
        warehouse.execute(
            "delete from alerts; insert into alerts (started_at, node_id, lat, lon, trips) values"
            " ('2012-03-05 08:00', null, null, null, 3), ('2012-03-06 21:00', 7, 39.5, -71.5, 4)"
        )

    (file,) = export_layers(copy, tmp_path, form=form, layers=["alerts"])

    alerts = (gpd.read_parquet if form == "geoparquet" else gpd.read_file)(file)
    assert list(map(str, alerts["started_at"])) == ["2012-03-05 08:00:00", "2012-03-06 21:00:00"]
    assert [each and each.wkt for each in alerts.geometry] == [None, "POINT (-71.5 39.5)"]
    assert list(alerts["trips"]) == [3 * FACTOR, 4 * FACTOR]


@pytest.mark.parametrize("form", ["gpkg", "geojson", "csv"])
def test_ogrinfo_reads_the_files_without_a_warning(odd_workspace, tmp_path, form):
    if not shutil.which("ogrinfo"):
        pytest.skip("no ogrinfo on PATH")
    (file,) = export_layers(odd_workspace, tmp_path, form=form, layers=["edges"])

    done = subprocess.run(["ogrinfo", "-al", file], capture_output=True, text=True, check=True)

    assert done.stderr == ""
    assert done.stdout.count("  LINESTRING (") == size(odd_workspace, "edges")
    assert "length_m: Real" in done.stdout


def test_a_geopackage_that_a_gis_holds_open_can_be_exported_again(odd_workspace, tmp_path):
    (file,) = export_layers(odd_workspace, tmp_path, layers=["nodes"])
    with closing(sqlite3.connect(file, isolation_level=None)) as gis:
        gis.execute("pragma journal_mode = wal")
        gis.execute("create table styles as select * from nodes")
        export_layers(odd_workspace, tmp_path)
        gis.execute("create table notes (text)")

    with closing(sqlite3.connect(file)) as check:
        assert check.execute("pragma integrity_check").fetchall() == [("ok",)]
    assert len(pyogrio.read_dataframe(file, layer="edges")) == size(odd_workspace, "edges")


def test_geoparquet_declares_its_geometry(odd_workspace, tmp_path):
    (file,) = export_layers(odd_workspace, tmp_path, form="geoparquet", layers=["nodes"])
    column = json.loads(pq.read_schema(file).metadata[b"geo"])["columns"]["geometry"]

    assert (column["encoding"], column["geometry_types"]) == ("WKB", ["Point"])


def test_the_command_exports_one_signal(odd_workspace, tmp_path):
    options = "--signal", SIGNAL, "--format", "csv", "--output", tmp_path
    done = taxi_aim("export", "signals", *options, "--workspace", odd_workspace)

    assert done.stdout == f"{tmp_path / 'signals.csv'}\n"
    with (tmp_path / "signals.csv").open(encoding="utf-8-sig") as file:
        assert {row["signal"] for row in csv.DictReader(file)} == {SIGNAL}


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+2", "@SUM(A1)", " =1", "\tx"])
def test_a_formula_is_marked_as_text(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["5th Avenue", "-12", "a=b", ""])
def test_other_text_is_left_alone(text):
    assert spreadsheet_text(text) == text


@pytest.mark.parametrize("options", [{"layers": ["roads"]}, {"signals": ["x"]}, {"form": "shp"}])
def test_an_unknown_choice_lists_the_known_ones(odd_workspace, tmp_path, options):
    with pytest.raises(InputError, match="choose from"):
        export_layers(odd_workspace, tmp_path, **options)
