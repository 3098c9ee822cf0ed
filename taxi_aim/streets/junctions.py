"""The nodes at the ends of a table's edges: from a table of nodes, or else from their lines."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import shapely

from taxi_aim.arrays import Floats
from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import noding
from taxi_aim.streets.access_columns import barrier_rows
from taxi_aim.streets.account import Account
from taxi_aim.streets.edge_fields import edge_column, end_columns
from taxi_aim.streets.node_table import read_nodes
from taxi_aim.streets.shape_column import parse_shapes, shapes_in_degrees
from taxi_aim.streets.shapes import Geometries, lengths_m, to_wkb
from taxi_aim.streets.table_file import TextTable
from taxi_aim.streets.tags import plain_ids


@dataclass(frozen=True)
class Junctions:
    """An edges table with the nodes at its ends.

    Attributes:
        table: One row for each edge. A line that was cut has its row once for each piece.
        ends: For each of those rows its ``source`` and ``target``, the ``row`` of the table that
            it comes from, and the ``share`` of that row's length that it has. Cut lines have
            their own length too, as ``drawn_m``.
        nodes: ``id, lat, lon, name``.
        end_columns: The two columns that name the ends; none if the lines alone give them.
        barriers: The nodes that stop a taxi.

    """

    table: TextTable
    ends: pl.DataFrame
    nodes: pl.DataFrame
    end_columns: tuple[str, ...] = ()
    barriers: frozenset[str] = frozenset()


def find_junctions(
    nodes: TextTable | None, edges: TextTable, settings: StreetSettings, account: Account
) -> Junctions:
    """Find the ends of every edge. A table of nodes that the edges do not refer to is not used."""
    pairs = end_columns(edges, settings)
    link = _link(nodes, edges, pairs, settings) if nodes and pairs else None
    if nodes and link and link[0] >= 0.5:
        junctions = _by_node_table(nodes, edges, link[1], link[2], settings, account)
    elif (lines := _lines(edges, settings)) is not None:
        if nodes and pairs:
            account.notes.append(f"The edges do not refer to the nodes in {nodes.file.name}.")
        junctions = _by_ids(edges, lines, pairs, settings, account) or _by_lines(
            edges, lines, _barrier_points(nodes, settings), settings, account
        )
    else:
        raise InputError(_why_not(nodes, edges, link))
    if junctions.end_columns:
        account.columns |= dict(zip(("source", "target"), junctions.end_columns, strict=True))
    return junctions


def _link(
    nodes: TextTable, edges: TextTable, pairs: list[tuple[str, str]], settings: StreetSettings
) -> tuple[float, str, tuple[str, str]]:
    """Find the node ids and the edges' two columns that go together best, and how well they do."""
    if "id" in settings.node_columns:
        keys = [nodes.chosen(settings.node_columns["id"], "node_columns")]
    else:
        names = read_schema("reading/street_words")["nodes"]["id"]
        keys = list(dict.fromkeys(nodes.find(*names) + nodes.frame.columns[:2]))
    known = {key: plain_ids(nodes.frame[key]).drop_nulls().implode() for key in keys}
    ends = {pair: plain_ids(pl.concat([edges.frame[name] for name in pair])) for pair in pairs}

    def share(key: str, pair: tuple[str, str]) -> float:
        return int(ends[pair].is_in(known[key]).sum()) / max(len(ends[pair]), 1)

    options = ((share(key, pair), key, pair) for pair in pairs for key in keys)
    return max(options, key=lambda option: option[0])


def _by_node_table(
    nodes: TextTable,
    edges: TextTable,
    key: str,
    pair: tuple[str, str],
    settings: StreetSettings,
    account: Account,
) -> Junctions:
    ids = plain_ids(nodes.frame[key])
    places, notes = read_nodes(nodes, key, ids, settings)
    account.notes += [*nodes.notes, *notes]
    if not edges.has_header:
        account.notes.append(
            f"{edges.file.name} has no header; its edges run from {pair[0]} to {pair[1]}."
        )
    barriers = frozenset(ids.filter(barrier_rows(nodes)).drop_nulls())
    return Junctions(edges, _whole_rows(edges, pair), places, pair, barriers)


def _whole_rows(edges: TextTable, pair: tuple[str, str]) -> pl.DataFrame:
    ends = {"source": plain_ids(edges.frame[pair[0]]), "target": plain_ids(edges.frame[pair[1]])}
    return pl.DataFrame(ends).with_columns(row=pl.int_range(pl.len()), share=1.0)


def _lines(edges: TextTable, settings: StreetSettings) -> Geometries | None:
    """Return the rows' lines in degrees, with None for what is no line; None if no row has one."""
    corners = edges.find_all(read_schema("reading/street_words")["corners"])
    if column := edge_column(edges, "geometry", settings):
        shapes = parse_shapes(edges.frame[column])
    elif corners:
        values = np.column_stack([edges.numbers(name, []).to_numpy() for name in corners[0]])
        shapes = np.full(len(values), None, dtype=object)
        whole = np.isfinite(values).all(axis=1)
        shapes[whole] = shapely.linestrings(values[whole].reshape(-1, 2, 2))
    else:
        return None
    kinds = shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING
    shapes[~np.isin(shapely.get_type_id(shapes), kinds) | shapely.is_empty(shapes)] = None
    if not shapely.is_geometry(shapes).any():
        return None
    return shapes_in_degrees(edges, column, shapes, settings.crs)


def _by_ids(
    edges: TextTable,
    lines: Geometries,
    pairs: list[tuple[str, str]],
    settings: StreetSettings,
    account: Account,
) -> Junctions | None:
    column = edge_column(edges, "geometry", settings)
    for pair in pairs if edges.has_header else ():
        ends = _whole_rows(edges, pair)
        if (nodes := noding.place_nodes(ends["source"], ends["target"], lines)) is not None:
            return Junctions(_with_shapes(edges, column, lines), ends, nodes, pair)
        account.notes.append(f"{pair[0]!r} and {pair[1]!r} do not name the ends of the lines.")
    return None


def _barrier_points(nodes: TextTable | None, settings: StreetSettings) -> Floats:
    """Return the longitude and latitude of the barriers in a layer of points."""
    if nodes is None or not (stops := barrier_rows(nodes)).any():
        return np.empty((0, 2))
    rows = stops.arg_true()
    places, _ = read_nodes(nodes.take(rows), "", rows.cast(pl.String), settings)
    return places.select("lon", "lat").drop_nulls().to_numpy()


def _by_lines(
    edges: TextTable,
    lines: Geometries,
    barriers: Floats,
    settings: StreetSettings,
    account: Account,
) -> Junctions:
    account.dropped["rows without a line"] = int(shapely.is_missing(lines).sum())
    cut = noding.cut_lines(lines, barriers)
    if cut.ends.is_empty():
        raise InputError(f"{edges.file} has no line of any length. Check that it is whole.")
    ends = cut.ends.with_columns(drawn_m=lengths_m(to_wkb(cut.pieces))).with_columns(
        share=(pl.col("drawn_m") / pl.col("drawn_m").sum().over("row")).fill_nan(1.0)
    )
    account.notes.append(
        "The nodes are numbered from south to north, where lines end or share a point."
    )
    account.if_apart = (
        "The likely cause is lines that cross or nearly touch without sharing a point. Snap them "
        "together in a GIS, or give each the ids of its two nodes."
    )
    column = edge_column(edges, "geometry", settings)
    table = _with_shapes(edges.take(ends["row"]), column, cut.pieces)
    return Junctions(table, ends, cut.nodes, barriers=cut.marked)


def _with_shapes(table: TextTable, column: str | None, lines: Geometries) -> TextTable:
    if column is None:
        return table
    text = to_wkb(lines).bin.encode("hex").alias(column)
    return replace(table, frame=table.frame.with_columns(text), crs="EPSG:4326")


def _why_not(
    nodes: TextTable | None, edges: TextTable, link: tuple[float, str, tuple[str, str]] | None
) -> str:
    if nodes is None:
        return (
            f"{edges.file} is one table with no lines in it, and there is no nodes table beside "
            f"it, such as nodes.csv. {edges.listing} A street network is a nodes and an edges "
            "table, a table or GIS file of lines, or a GraphML or OpenStreetMap file."
        )
    if link is None:
        return (
            f"{edges.file} has no columns for the two ends of an edge, such as source and target. "
            f"{edges.listing} Name them with edge_columns under [streets] in taxi-aim.toml."
        )
    _, key, (source, target) = link
    return (
        f"The edges in {edges.file} ({source!r}, {target!r}) do not refer to the nodes in "
        f"{nodes.file} ({key!r}). Check that the tables belong together, or name the columns "
        "with node_columns and edge_columns under [streets] in taxi-aim.toml."
    )
