"""A small sound input for every reader, from which the fuzzer sets out."""

import gzip
import json
import shutil
import zipfile
from datetime import datetime, timedelta

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import polars as pl
import shapely

from taxi_aim.ingest.preview import TripPreview
from taxi_aim.ingest.street_preview import StreetPreview
from taxi_aim.settings import Settings, load_settings
from taxi_aim.spectral import LabelledGraph, read_graph, read_signals
from taxi_aim.streets.zones import read_zones
from tests.streets import block

_CODES = {"both": "0,420,420,ct,30", "forward": "1,420,-1,c,50", "backward": "-1,-1,420,cw,50"}


def read(path):
    """Read an input as the product would. The first word of its folder's name says as what."""
    import scipy.sparse

    subject = path.name.partition("-")[0]
    file = next(path.iterdir()) if len(list(path.iterdir())) == 1 else path
    if subject == "trips":
        preview = TripPreview(Settings(), None, None)
        return [*preview.facts(file)]
    if subject == "streets":
        return StreetPreview(Settings().streets).facts(file)
    if subject == "signals":
        return read_signals(file, LabelledGraph(scipy.sparse.eye_array(3).tocsr(), ("1", "2", "3")))
    readers = {"zones": read_zones, "graph": read_graph, "settings": lambda _: load_settings(path)}
    return readers[subject](file)


def write_samples(root):
    """Write each sample into a folder of its own, and return the folders."""

    def place(folder, name):
        (root / folder).mkdir(parents=True, exist_ok=True)
        return root / folder / name

    for write in (_trips, _tables, _maps, _graphs, _others):
        write(place)
    return sorted(root.iterdir())


def _trips(place):
    starts = [datetime(2021, 3, 13, 8, 4, 9) + timedelta(minutes=97 * n) for n in range(12)]
    ends = {
        "pickup_lat": 48.2001,
        "pickup_lon": 16.3601,
        "dropoff_lat": 48.204,
        "dropoff_lon": 16.366,
    }
    frame = pl.DataFrame({"pickup_at": starts, **ends, "distance": 0.8, "vendor": "A"})
    frame = frame.with_columns(dropoff_at=pl.col("pickup_at") + timedelta(seconds=431))
    text = frame.write_csv(datetime_format="%F %T")
    place("trips-csv", "trips.csv").write_text(text)
    place("trips-gzip", "trips.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    european = frame.write_csv(separator=";", decimal_comma=True, datetime_format="%d.%m.%Y %H:%M")
    place("trips-utf16", "trips.csv").write_text(f"Fahrten\n\n{european}", encoding="utf-16")
    frame.write_parquet(place("trips-parquet", "trips.parquet"), compression="uncompressed")
    with zipfile.ZipFile(place("trips-zip", "trips.zip"), "w") as archive:
        for name in ("all.csv", "again/all.csv"):
            archive.writestr(zipfile.ZipInfo(name), text)
    others = {
        "rounded": (
            "start_time,end_time,duration,pickup_zone,dropoff_zone",
            "{0:%m/%d/%Y %I}:15 {0:%p},{0:%m/%d/%Y %I}:30 {0:%p},{1}m 9s,A{1},17031000100",
        ),
        "polyline": ("timestamp,polyline", '16841310{1:02},"[[16.36,48.2],[16.366,48.204]]"'),
        "offsets": (
            "date,start_time_utc,end_time_local,pu_point,do_point",
            "{0:%F},{0:%T} +0000 UTC,{0:%T},POINT (16.36 48.2),POINT (16.37 48.21)",
        ),
    }
    for name, (header, row) in others.items():
        rows = (row.format(start, n) for n, start in enumerate(starts, 10))
        place(f"trips-{name}", "trips.csv").write_text("\n".join([header, *rows]) + "\n")


def _tables(place):
    header = "a_node,b_node,direction,cost,reverse_cost,modes,speed_ab"
    place("streets-tables", "links.csv").write_text(block.edges_csv(header, _CODES))
    place("streets-tables", "nodes.csv").write_text(block.NODES)
    place("streets-tables", "config.csv").write_text("long_length,speed,crs\nmile,mph,4326\n")
    lines = block.features(ids=True).assign(highway="primary", from_level=1, to_level=1, length=225)
    lines.to_csv(place("streets-wkt", "roads.csv"), index=False)
    lines.to_crs(31256).to_parquet(place("streets-geoparquet", "roads.parquet"), compression=None)
    lines.to_crs(31256).to_file(place("streets-shapefile", "roads.shp"))
    lines.to_file(place("streets-geopackage", "town.gpkg"), layer="edges")


def _maps(place):
    extra, barrier = [(1, 5, {"maxspeed": "30 mph", "access": "no"})], {101: {"barrier": "gate"}}
    for form in ("osm", "graphml", "geojson"):
        file = block.write_tagged(place(f"streets-{form}", "town").parent, form, extra, barrier)
        if form == "osm":
            xml = file
    elements = []
    with osmium.SimpleWriter(place("streets-pbf", "town.osm.pbf")) as writer:
        for each in osmium.FileProcessor(xml):
            writer.add(each)
            own = (
                {"nodes": [n.ref for n in each.nodes]}
                if each.is_way()
                else {"lat": each.lat, "lon": each.lon}
            )
            kind = "way" if each.is_way() else "node"
            elements.append({"type": kind, "id": each.id, "tags": dict(each.tags), **own})
    members = [("from", "way", 1), ("via", "node", 2), ("to", "way", 11)]
    rule = {"type": "restriction", "restriction": "no_left_turn"}
    parts = [dict(zip(("role", "type", "ref"), each, strict=True)) for each in members]
    elements.append({"type": "relation", "id": 1, "tags": rule, "members": parts})
    place("streets-overpass", "town.json").write_text(json.dumps({"elements": elements}, indent=0))


def _graphs(place):
    import scipy.sparse

    graph = nx.DiGraph([(1, 2, {"weight": 1.5}), (2, 3, {"weight": 2}), (3, 1, {"weight": 1})])
    for form in ("gml", "graphml", "gexf", "pajek"):
        getattr(nx, f"write_{form}")(graph, place(f"graph-{form}", f"graph.{form}"))
    scipy.sparse.save_npz(place("graph-npz", "graph.npz"), nx.to_scipy_sparse_array(graph))
    np.save(place("graph-npy", "graph.npy"), nx.to_numpy_array(graph))
    texts = {
        ("edges", "csv"): "source,target,weight\n1,2,1.5\n2,3,2\n3,1,1\n",
        ("mtx", "mtx"): "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 4\n",
        ("sizes", "txt"): "# Undirected graph\n4 3\n1 2\n2 3\n3 4\n",
        ("dense", "txt"): "0 1 0 0\n0 0 1 0\n1 0 0 1\n0 0 0 0\n",
        ("labelled", "csv"): ",b,a,c\na,1.5,0,0\nb,0,0,2\nc,0,1,0\n",
        ("konect", "txt"): "% bip positive\n% 3 2 3\n1 1 2\n1 2 1\n2 3 1\n",
        ("project", "paj"): "*Vertices 3 1\n*Matrix\n1 2\n*Edgeslist\n1 2 3\n*Vector v\n",
        ("dl", "dl"): "dl n=3 format=edgelist1\nlabels:\na,b,c\ndata:\n1 2 1.5\n2 3\n",
    }
    for (form, ending), text in texts.items():
        place(f"graph-{form}", f"graph.{ending}").write_text(text)


def _others(place):
    boxes = [shapely.box(16.35 + n / 100, 48.19, 16.36 + n / 100, 48.21) for n in range(3)]
    zones = gpd.GeoDataFrame({"zone_id": [1, 2, 3], "name": list("ABC")}, geometry=boxes, crs=4326)
    place("zones-geojson", "zones.geojson").write_text(zones.to_json())
    zones.to_csv(place("zones-wkt", "zones.csv"), index=False)
    zones.to_file(shapes := place("zones-zip", "unpacked").parent / "zones.shp")
    packed = shutil.make_archive(shapes.parent.parent / "zones", "zip", shapes.parent)
    shutil.rmtree(shapes.parent)
    shutil.move(packed, place("zones-zip", "zones.zip"))
    texts = {
        ("signals-csv", "signals.csv"): "node,a,b\n1,0.5,7\n2,1.5,8\n3,2.5,9\n",
        ("settings-toml", "taxi-aim.toml"): (
            '[reading]\ntimezone = "Europe/Vienna"\ncolumns = { pickup_at = 2 }\n[streets]\n'
            'encoding = "cp1252"\n[signals.late]\nhours = "22-1"\nyears = "2010-2012"\n'
        ),
    }
    for (folder, name), text in texts.items():
        place(folder, name).write_text(text)
