"""A town of nine crossings in Vienna, in the forms of several programs.

7 = 8 = 9      The ring runs both ways. The middle streets are one-way:
|   ^   |      6 to 5 to 4, and 2 to 5 to 8.
4 < 5 < 6
|   ^   |
1 = 2 = 3
"""

from xml.sax.saxutils import quoteattr

import geopandas as gpd
import networkx as nx
import polars as pl
import shapely

PLACES = {n: (16.36 + (n - 1) % 3 * 0.003, 48.2 + (n - 1) // 3 * 0.002) for n in range(1, 10)}
RING = [(1, 2), (2, 3), (3, 6), (6, 9), (9, 8), (8, 7), (7, 4), (4, 1)]
# Each street is listed once, with the way in which it may be driven.
STREETS = [(*pair, "both") for pair in RING] + [
    (4, 5, "backward"),
    (5, 6, "backward"),
    (2, 5, "forward"),
    (5, 8, "forward"),
]
EDGES = {*RING, *((v, u) for u, v in RING), (5, 4), (6, 5), (2, 5), (5, 8)}
NODES = "id,lon,lat\n" + "".join(f"{n},{lon},{lat}\n" for n, (lon, lat) in PLACES.items())
ONEWAY = {"both": "no", "forward": "yes", "backward": "-1"}


def edges_csv(header, values, *more):
    """The streets under a header. `values` has the rest of a row for each direction."""
    return "\n".join([header, *(f"{u},{v},{values[way]}" for u, v, way in STREETS), *more]) + "\n"


def pairs(network):
    """The edges by the numbers above, whatever ids the network has. Any other node is -1."""
    number = {(round(lon, 5), round(lat, 5)): n for n, (lon, lat) in PLACES.items()}
    own = {
        node: number.get((round(lon, 5), round(lat, 5)), -1)
        for node, lon, lat in network.nodes["node_id", "lon", "lat"].rows()
    }
    return {(own[u], own[v]) for u, v in network.edges["from_node", "to_node"].rows()}


def line(*points):
    return shapely.LineString([PLACES.get(point, point) for point in points])


def features(*, ids=False, crs=4326):
    rows = [
        {"oneway": ONEWAY[way], "geometry": line(u, v)} | ({"u": u, "v": v} if ids else {})
        for u, v, way in STREETS
    ]
    return gpd.GeoDataFrame(rows, crs=4326).to_crs(crs)


def points(crs=4326):
    shapes = list(map(shapely.Point, PLACES.values()))
    return gpd.GeoDataFrame({"osmid": list(PLACES)}, geometry=shapes, crs=4326).to_crs(crs)


def write_tagged(folder, form, extra=(), node_tags=None):
    """Write the town with OpenStreetMap's tags. `extra` has more ways, as (u, v, tags).

    Each corner gets a dead end, so that a merge of ways keeps all nine crossings.
    """
    stubs = {100 + n: (PLACES[n][0] + (n - 5) / 1e4, PLACES[n][1] + 5e-4) for n in (1, 3, 7, 9)}
    places, node_tags = PLACES | stubs, node_tags or {}
    ways = [(u, v, {"oneway": ONEWAY[way]}) for u, v, way in STREETS]
    ways += [(stub - 100, stub, {"oneway": "no"}) for stub in stubs]
    ways = [(u, v, {"highway": "residential"} | tags) for u, v, tags in (*ways, *extra)]
    nodes = [{"x": x, "y": y, **node_tags.get(n, {})} for n, (x, y) in places.items()]
    if form == "csv":
        pl.DataFrame(nodes).with_columns(id=pl.Series(list(places))).write_csv(folder / "nodes.csv")
        pl.DataFrame([{"u": u, "v": v, **tags} for u, v, tags in ways]).write_csv(
            folder / "edges.csv"
        )
        return folder
    file = folder / f"town.{form}"
    if form == "graphml":
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(zip(places, nodes, strict=True))
        graph.add_edges_from(ways)
        nx.write_graphml(graph, file)
    elif form == "geojson":
        rows = [tags | {"geometry": line(places[u], places[v])} for u, v, tags in ways]
        file.write_text(gpd.GeoDataFrame(rows).to_json())
    else:
        file.write_text(_osm_xml(places, node_tags, ways))
    return file


def _osm_xml(places, node_tags, ways):
    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    nodes = (
        f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}">{tagged(node_tags.get(n, {}))}</node>\n'
        for n, (x, y) in places.items()
    )
    lines = (
        f'<way id="{at}"><nd ref="{u}"/><nd ref="{v}"/>{tagged(tags)}</way>\n'
        for at, (u, v, tags) in enumerate(ways, 1)
    )
    return f'<?xml version="1.0"?>\n<osm version="0.6">\n{"".join((*nodes, *lines))}</osm>\n'
