"""The directed edges of an edges table, with their names, measures, shapes and ids."""

from collections.abc import Mapping

import polars as pl

from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import tags
from taxi_aim.streets.account import Account
from taxi_aim.streets.edge_fields import edge_column
from taxi_aim.streets.edge_measures import EdgeMeasures
from taxi_aim.streets.edge_shapes import read_shapes
from taxi_aim.streets.geometry import great_circle_m
from taxi_aim.streets.junctions import Junctions
from taxi_aim.streets.shapes import end_points, lengths_m
from taxi_aim.streets.table_file import TextTable

_TAGS = ("name", "highway", "bridge", "tunnel")


def read_edges(
    junctions: Junctions,
    directions: pl.Series,
    units: Mapping[str, str],
    settings: StreetSettings,
    account: Account,
) -> pl.DataFrame:
    """Return the directed edges, as `Streets` has them.

    Args:
        junctions: The edges table, with the nodes at the ends of its rows.
        directions: The `Direction` of each of those rows.
        units: The units of ``length`` and ``speed`` that a file beside the table names.
        settings: How to read the table.
        account: Takes what was assumed.

    """
    table, ends = junctions.table, junctions.ends.select("source", "target")
    found = {field: edge_column(table, field, settings) for field in (*_TAGS, "geometry")}
    found["source_id"] = _id_column(table, junctions.end_columns, settings)
    account.columns |= {field: column for field, column in found.items() if column}
    places = junctions.nodes.drop_nulls(["lat", "lon"]).select("id", "lon", "lat")
    points = end_points(ends, places)
    shapes = pl.Series(dtype=pl.Binary).clear(len(ends))
    if found["geometry"]:
        shapes, notes = read_shapes(table, found["geometry"], points, settings.crs)
        account.notes += notes
    corners = pl.DataFrame(points.reshape(-1, 4), ["lon", "lat", "lon_to", "lat_to"], orient="row")
    straight = great_circle_m(*map(pl.col, ("lat", "lon", "lat_to", "lon_to"))).fill_nan(None)

    measures = EdgeMeasures(table, junctions.ends["share"], units, settings, account)
    columns = table.frame.columns
    spare = columns[columns.index(junctions.end_columns[1]) + 1 :] if junctions.end_columns else []
    length = measures.lengths_m(corners.select(straight).to_series(), lengths_m(shapes), spare)
    along_s, against_s = measures.times_s(length)
    edges = ends.with_columns(
        geometry=shapes,
        length_m=length,
        travel_time_s=along_s,
        time_back_s=against_s,
        direction=directions,
        **{
            field: table.frame[column] if (column := found[field]) else pl.lit(None, pl.String)
            for field in (*_TAGS, "source_id")
        },
    )
    edges = edges.with_columns(
        name=tags.street_names(edges["name"]),
        road_class=tags.road_classes(edges["highway"]),
        source_id=tags.source_ids(edges["source_id"]),
    )
    tagged = any(found[field] for field in ("highway", "bridge", "tunnel"))
    return tags.directed(edges.with_columns(ordinary=tags.is_ordinary(by_name=not tagged)))


def _id_column(
    table: TextTable, end_columns: tuple[str, ...], settings: StreetSettings
) -> str | None:
    # Beside a `target_id`, a column named `source_id` holds nodes.
    of_nodes = table.find("source_id") if table.find("target_id") else []
    return edge_column(table, "source_id", settings, [*end_columns, *of_nodes])
