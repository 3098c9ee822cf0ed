"""Graph files: the way from a path to the reader of its format."""

import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path, PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.content import Member, as_text
from taxi_aim.formats.encoding import decode_xml
from taxi_aim.spectral._files.arrays import is_matlab, is_numpy, read_matlab, read_numpy
from taxi_aim.spectral._files.dense import read_dense
from taxi_aim.spectral._files.detection import check_not_graph_tool, find_format
from taxi_aim.spectral._files.edge_list import read_edge_list
from taxi_aim.spectral._files.gexf import read_gexf
from taxi_aim.spectral._files.gml import read_gml, read_graphml
from taxi_aim.spectral._files.konect import read_konect
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.matrix_market import read_matrix_market
from taxi_aim.spectral._files.packing import graph_member, unpacked_members
from taxi_aim.spectral._files.pajek import read_pajek
from taxi_aim.spectral._files.plain_table import read_plain_table
from taxi_aim.spectral._files.reading import Reading
from taxi_aim.spectral._files.ucinet import read_ucinet

_READERS: dict[str, Callable[[Reading, str], LabelledGraph]] = {
    "edges": read_edge_list,
    "matrix": read_dense,
    "dl": read_ucinet,
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "konect": read_konect,
    "mtx": read_matrix_market,
    "pajek": read_pajek,
}
FORMATS = tuple(_READERS)

_PACKED = re.compile(r"(\.(gz|bz2|xz|zst|zip))+$")
_WITH_NODE_ATTRIBUTES = ("gexf", "gml", "graphml", "pajek")


def read_graph(
    path: str | PathLike[str],
    *,
    weight: str | None = None,
    columns: tuple[str, str] | None = None,
    node_key: str | None = None,
    format: str | None = None,  # noqa: A002
) -> LabelledGraph:
    """Read a graph file; its content decides the format, and it may be compressed.

    Args:
        path: An edge list, a matrix as a table, or a GML, GraphML, GEXF, Pajek, KONECT, UCINET
            DL, Matrix Market, NumPy or MATLAB file.
        weight: The attribute or column with the weights; any name takes the values of a format
            that has only one kind. Without it the matrix is 0/1; with it, parallel edges add up.
        columns: The source and target columns of an edge list, by name or by number from 1.
        node_key: The node attribute to use in place of the id, such as ``label``.
        format: How to read a text file, whatever it looks like: ``edges``, ``matrix``, ``dl``,
            ``gexf``, ``gml``, ``graphml``, ``konect``, ``mtx`` or ``pajek``.

    """
    if format is not None and format not in FORMATS:
        raise InputError(f"The format of a graph is one of {', '.join(FORMATS)}, not {format!r}.")
    reading = Reading(Path(path), weight, columns, node_key)
    members = unpacked_members(reading.file)
    try:
        return _read(reading, members, format)
    except InputError as error:
        if re.match(rf"{re.escape(str(reading.file))}[:,/ ]", str(error)):
            raise
        raise reading.error(str(error)) from error


def _read(reading: Reading, members: list[Member], name: str | None) -> LabelledGraph:
    if members and all(is_numpy(data) for _, data in members):
        _check_no_node_key(reading)
        return read_numpy(reading, members)
    content, data = graph_member(reading, members)
    unpacked = (_PACKED.sub("", each.lower()) for each in (reading.file.name, content.name))
    suffixes = {PurePath(each).suffix for each in unpacked}
    if is_matlab(data, suffixes):
        _check_no_node_key(reading)
        return read_matlab(reading, data)
    check_not_graph_tool(data)
    text, assumed = as_text(content, data)
    if assumed and re.match(r"\s*<\?xml[^>]*encoding=.(?!utf)", text[:200], re.IGNORECASE):
        try:
            text, assumed = decode_xml(data), []
        except (LookupError, ValueError) as error:
            raise reading.error(f"declares an encoding that cannot be read: {error}.") from None
    for note in assumed:
        reading.note(note)
    name = name or find_format(text, suffixes, has_columns=reading.columns is not None)
    if name not in _WITH_NODE_ATTRIBUTES:
        _check_no_node_key(reading)
    return (_READERS[name] if name else read_plain_table)(reading, text)


def _check_no_node_key(reading: Reading) -> None:
    if reading.node_key is not None:
        raise reading.error("has no node attributes, so --node-key does not apply.")
