"""A street network from a nodes table and an edges table."""

from itertools import pairwise
from pathlib import Path

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.edge_table import read_edges
from taxi_aim.streets.node_table import read_nodes
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.table_file import TextTable, read_table
from taxi_aim.streets.tags import plain_ids


def read_tables(nodes_file: Path, edges_file: Path, settings: StreetSettings) -> Streets:
    """Read the streets in two CSV or Parquet files."""
    words = read_schema("reading/street_words")
    node_names = {name for names in words["nodes"].values() for name in names}
    edge_names = {name for names in (*words["ends"], *words["edges"].values()) for name in names}
    nodes = read_table(
        nodes_file, node_names | _names(*settings.node_columns.values()), settings.encoding
    )
    edges = read_table(
        edges_file, edge_names | _names(*settings.edge_columns.values()), settings.encoding
    )
    return streets_from_tables(nodes, edges, settings)


def _names(*columns: str | int) -> set[str]:
    return {column for column in columns if isinstance(column, str) and column}


def streets_from_tables(nodes: TextTable, edges: TextTable, settings: StreetSettings) -> Streets:
    """Read the streets in two tables of text."""
    key, source, target = _link(nodes, edges, settings)
    places, notes = read_nodes(nodes, key, plain_ids(nodes.frame[key]), settings)
    ends = pl.DataFrame(
        {"source": plain_ids(edges.frame[source]), "target": plain_ids(edges.frame[target])}
    )
    if not edges.has_header:
        notes.append(f"{edges.file.name} has no header; its edges run from {source} to {target}.")
    segments, edge_notes = read_edges(edges, ends, places, (source, target), settings)
    return Streets(places, segments, notes=(*nodes.notes, *edges.notes, *notes, *edge_notes))


def _link(nodes: TextTable, edges: TextTable, settings: StreetSettings) -> tuple[str, str, str]:
    """Find the column of node ids, and the two columns of the edges that refer to it."""
    words = read_schema("reading/street_words")
    if "id" in settings.node_columns:
        keys = [nodes.chosen(settings.node_columns["id"], "node_columns")]
    else:
        keys = list(dict.fromkeys(nodes.find(*words["nodes"]["id"]) + nodes.frame.columns[:2]))
    known = {key: plain_ids(nodes.frame[key]).drop_nulls().implode() for key in keys}
    options = [
        (key, source, target) for source, target in _end_columns(edges, settings) for key in keys
    ]

    def share(option: tuple[str, str, str]) -> float:
        ends = plain_ids(pl.concat([edges.frame[option[1]], edges.frame[option[2]]]))
        return int(ends.is_in(known[option[0]]).sum()) / max(len(ends), 1)

    best = max(options, key=share)
    if share(best) < 0.5:
        key, source, target = best
        raise InputError(
            f"The edges in {edges.file} ({source!r}, {target!r}) do not refer to the nodes in "
            f"{nodes.file} ({key!r}). Check that the tables belong together, or name the columns "
            "with node_columns and edge_columns under [streets] in taxi-aim.toml."
        )
    return best


def _end_columns(edges: TextTable, settings: StreetSettings) -> list[tuple[str, str]]:
    wanted = settings.edge_columns
    if "source" in wanted and "target" in wanted:
        source, target = wanted["source"], wanted["target"]
        return [(edges.chosen(source, "edge_columns"), edges.chosen(target, "edge_columns"))]
    if edges.has_header:
        found = (edges.find(*pair) for pair in read_schema("reading/street_words")["ends"])
        pairs = [(pair[0], pair[1]) for pair in found if len(pair) == 2]
    else:
        columns = edges.frame.columns[:3]
        pairs = list(pairwise(columns))
        # A first column that never repeats numbers the edges, unless the next two are no nodes.
        if edges.frame[columns[0]].is_unique().all():
            pairs.reverse()
    if not pairs:
        raise InputError(
            f"{edges.file} has no columns for the two ends of an edge, such as source and target. "
            f"{edges.listing} Name them with edge_columns under [streets] in taxi-aim.toml."
        )
    return pairs
