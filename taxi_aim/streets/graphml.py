"""A street network from GraphML, as OSMnx and NetworkX write it."""

import warnings
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.encoding import decode_xml
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.account import Account
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.table_file import TextTable, check_width, tidy
from taxi_aim.streets.tables import streets_from_tables


def read_graphml(file: Path, settings: StreetSettings, account: Account) -> Streets:
    """Read the streets in a GraphML file. Its attributes are treated like the columns of tables."""
    data = read_bytes(file)
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and untyped attributes
            graph = nx.parse_graphml(decode_xml(data), force_multigraph=True)
    except (
        ParseError,
        nx.NetworkXError,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
    ) as error:
        raise InputError(f"{file} is damaged GraphML ({error}). Save it again.") from None
    if not graph.number_of_edges():
        raise InputError(f"{file} has no edges. Check that it is whole.")
    nodes = [own | {"node_id": node} for node, own in graph.nodes(data=True)]
    edges = []
    for source, target, own in graph.edges(data=True):
        # OSMnx keeps the direction of an undirected edge in `from` and `to`.
        turned = not graph.is_directed() and str(own.get("from")) == target
        ends = (target, source) if turned else (source, target)
        edges.append(own | {"source": ends[0], "target": ends[1]})
    implied = {
        "crs": settings.crs or graph.graph.get("crs"),
        "two_way": settings.two_way or not graph.is_directed(),
        "node_columns": {**settings.node_columns, "id": "node_id"},
        "edge_columns": {**settings.edge_columns, "source": "source", "target": "target"},
    }
    return streets_from_tables(
        _table(file, nodes), _table(file, edges), settings.model_copy(update=implied), account
    )


def _table(file: Path, rows: list[dict[str, Any]]) -> TextTable:
    names = sorted({name for row in rows for name in row})
    check_width(file, len(names))
    columns = {name: [str(row.get(name, "")) for row in rows] for name in names}
    return TextTable(file, tidy(pl.DataFrame(columns)))
