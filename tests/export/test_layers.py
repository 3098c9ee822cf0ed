import csv
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import geopandas as gpd
import pyarrow.parquet as pq
import pyogrio
import pytest

from taxi_aim.errors import InputError
from taxi_aim.export.layers import LAYERS, export_layers
from taxi_aim.formats.writing import spreadsheet_text
from tests.commands import query, taxi_aim, value
from tests.report.odd_town import FORMULA, MARKUP, SIGNAL

ENDS = """select tail.lon, tail.lat, head.lon, head.lat from edges
join nodes tail on from_node = tail.node_id join nodes head on to_node = head.node_id
order by edge_id"""


def size(workspace, layer):
    return value(workspace, f"select count(*) from {layer.replace('signals', 'signal_values')}")


@pytest.mark.parametrize("form", ["gpkg", "geojson", "geoparquet", "csv"])
def test_every_layer_comes_back_with_its_shapes_and_names(odd_workspace, tmp_path, form):
    files = export_layers(odd_workspace, tmp_path, form=form)
    if form == "gpkg":
        frames = [pyogrio.read_dataframe(files[0], layer=layer) for layer in LAYERS]
    else:
        frames = list(map(gpd.read_parquet if form == "geoparquet" else gpd.read_file, files))
    nodes, edges, signals, _ = frames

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
