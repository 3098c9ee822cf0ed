"""A sound file in a form that is not read is refused by the name of that form."""

import gzip
import io
import pickle
import sqlite3
import zipfile

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, orc

from taxi_aim.errors import InputError
from taxi_aim.ingest.preview import TripPreview
from taxi_aim.settings import Settings
from taxi_aim.streets.read import read_network

TABLE = pa.table({"pickup_at": ["2020-01-01 10:00"], "pickup_zone": [1], "dropoff_zone": [2]})
XML = '<?xml version="1.0"?>\n'


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zip_of_tables(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("link.csv", "from_node_id,to_node_id\n1,2\n")


def database():
    with sqlite3.connect(":memory:") as connection:
        connection.execute("create table trips (pickup_at text)")
        return connection.serialize()


def refusal(read, path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError, match=path.name) as caught:
        read(path)
    message = str(caught.value).replace(str(path), "")
    assert "damaged" not in message
    assert "ownload" not in message
    return message


STREETS = {
    "a SUMO network": XML + '<!-- <input><osm-files value="a.osm"/></input> -->\n<net version="1">',
    "a MATSim network": gzip.compress(
        f'{XML}<!DOCTYPE network SYSTEM "n.dtd">\n<network>'.encode()
    ),
    "an OpenDRIVE network": XML + "<OpenDRIVE><header/></OpenDRIVE>",
    "KML": XML + '<kml xmlns="http://www.opengis.net/kml/2.2"></kml>',
    "TopoJSON": '{"type": "Topology", "objects": {"roads": {"type": "LineString"}}}',
    "Esri JSON": '{"geometryType": "esriGeometryPolyline", "features": []}',
    "a graph in NetworkX's JSON": '{"directed": true, "multigraph": true, "graph": {}}',
    "a GEXF graph": written(lambda file: nx.write_gexf(nx.path_graph(2), file)),
    "a GML graph": written(lambda file: nx.write_gml(nx.path_graph(2), file)),
    "a TNTP network": "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 2\n",
    "a Python pickle": pickle.dumps(nx.path_graph(2)),
    "a 7z archive": b"7z\xbc\xaf\x27\x1c",
    "a zip of tables": written(zip_of_tables),
    "JSON": '{"roads": [1, 2]}',
}


def test_a_network_that_is_named_like_a_table_and_alone_in_its_folder(tmp_path):
    (tmp_path / "net.txt").write_text(STREETS["a TNTP network"])
    with pytest.raises(InputError, match=r"net\.txt is a TNTP network"):
        read_network(tmp_path, Settings().streets)


@pytest.mark.parametrize("form", STREETS)
def test_streets(tmp_path, form):
    message = refusal(
        lambda path: read_network(path, Settings().streets), tmp_path / "city.xml", STREETS[form]
    )
    assert f"is {form}, a form that is not read" in message


TRIPS = {
    "an ORC file": lambda: written(lambda file: orc.write_table(TABLE, file)),
    "an Arrow file": lambda: written(lambda file: feather.write_feather(TABLE, file)),
    "an Avro file": lambda: b"Obj\x01\x04\x14avro.codec",
    "an SQLite database": database,
    "a NumPy array": lambda: written(lambda file: np.save(file, np.ones(3))),
    "a Python pickle": lambda: pickle.dumps(TABLE.to_pydict()),
    "XML (GPX)": lambda: XML + '<gpx version="1.1"><trk/></gpx>',
    "XML": lambda: XML + "<response><row/></response>",
    "GeoJSON": lambda: '{"type": "FeatureCollection", "features": []}',
}


@pytest.mark.parametrize("form", TRIPS)
def test_trips(tmp_path, form):
    preview = TripPreview(Settings(), None, None)
    message = refusal(lambda path: list(preview.facts(path)), tmp_path / "trips.dat", TRIPS[form]())
    assert f"is {form}" in message
    assert "CSV" in message


@pytest.mark.parametrize("start", ['{"elements": ', '{"elements": [{"type": "way", "tags": '])
def test_a_deeply_nested_overpass_reply_gets_a_message(tmp_path, start):
    (tmp_path / "city.json").write_text(start + "[" * 100_000)
    with pytest.raises(InputError, match=r"city\.json.*nested too deeply"):
        read_network(tmp_path / "city.json", Settings().streets)


@pytest.mark.parametrize("title", ["<b>Trips</b>", "<none>,<none>", "ORC\tcounty", "[draft]"])
def test_a_title_does_not_make_a_table_another_form(tmp_path, title):
    rows = "2020-01-01 10:03,1,2\n" * 3
    (file := tmp_path / "trips.csv").write_text(
        f"{title}\npickup_at,pickup_zone,dropoff_zone\n{rows}"
    )
    (shown,) = TripPreview(Settings(), None, None).facts(file)
    assert ("Rows", "3, of which 0 unreadable") in shown.facts
