"""A street network from a table of edges, with or without a table of nodes."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.access import vehicles
from taxi_aim.streets.access_columns import read_access
from taxi_aim.streets.account import Account
from taxi_aim.streets.crossings import by_level, without_barriers
from taxi_aim.streets.edge_table import read_edges
from taxi_aim.streets.gmns import Conventions
from taxi_aim.streets.junctions import Junctions, find_junctions
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.table_file import TextTable, read_table

# In a map of centrelines hardly any street is drawn twice. In a list of directions most are.
_LISTED_TWICE_SHARE, _FEWEST_TO_JUDGE = 0.1, 10


def read_node_table(file: Path, settings: StreetSettings) -> TextTable:
    """Read a table of nodes in delimited text or Parquet."""
    known = read_schema("reading/street_words")["nodes"].values()
    names = {name for names in known for name in names}
    return read_table(file, names | _names(*settings.node_columns.values()), settings.encoding)


def read_edge_table(file: Path, settings: StreetSettings) -> TextTable:
    """Read a table of edges in delimited text or Parquet."""
    words = read_schema("reading/street_words")
    known = (*words["ends"], *words["corners"], *words["edges"].values(), ["oneway", "trafdir"])
    names = {name for names in known for name in names}
    return read_table(file, names | _names(*settings.edge_columns.values()), settings.encoding)


def _names(*columns: str | int) -> set[str]:
    return {column for column in columns if isinstance(column, str) and column}


def streets_from_tables(
    nodes: TextTable | None,
    edges: TextTable,
    settings: StreetSettings,
    account: Account,
    conventions: Conventions | None = None,
) -> Streets:
    """Read the streets in tables of text. `conventions` are those of a GMNS network."""
    conventions = conventions or Conventions()
    settings = settings.model_copy(update={"crs": settings.crs or conventions.crs})
    account.notes += edges.notes
    edges = _with_other_tags(edges.without(settings.ignore_columns))
    directions = read_access(edges, settings, conventions.groups, account)
    is_open = directions.ne_missing("closed")
    account.dropped["edges that are not drivable"] = int((~is_open).sum())
    if not is_open.any():
        reasons = ", ".join(reason for reason, _ in account.closed.most_common(5))
        raise InputError(
            f"{edges.file} has no street that cars may use ({reasons}). Export the streets for "
            "driving, or name classes to keep with also_drivable under [streets] in taxi-aim.toml."
        )
    junctions = find_junctions(nodes, edges.take(is_open.arg_true()), settings, account)
    junctions = by_level(junctions, account)
    directions = directions.filter(is_open).gather(junctions.ends["row"])
    directions = directions.fill_null(_unstated_direction(junctions, settings, account))
    segments = read_edges(junctions, directions, conventions.units, settings, account)
    segments = without_barriers(segments, junctions.barriers, account)
    return Streets(junctions.nodes, segments, account)


def _unstated_direction(junctions: Junctions, settings: StreetSettings, account: Account) -> str:
    """Decide for the rows that give no direction, and say what to suspect if that proves wrong."""
    is_default = account.if_one_way == Account.if_one_way
    if column := account.columns.get("oneway"):
        if is_default:
            account.if_one_way += f" Or check that the directions in {column!r} are read as meant."
        return "both"
    if settings.two_way:
        return "both"
    # The length tells a street that is listed twice from the two halves of a loop.
    ends = junctions.ends.select("source", "target", pl.col("^drawn_m$").round())
    ends = ends.filter(pl.col("source") != pl.col("target"))
    twice = ends.join(ends.rename({"source": "target", "target": "source"}), ends.columns, "semi")
    listed_once = len(twice) < _LISTED_TWICE_SHARE * len(ends)
    if listed_once and not junctions.end_columns:
        account.notes.append("No column gives the streets' directions, so they run both ways.")
        return "both"
    if listed_once and len(ends) >= _FEWEST_TO_JUDGE:
        account.notes.append(
            "No column of directions is read, and hardly any street is listed both ways. So nearly "
            "all are one-way."
        )
    if is_default and listed_once:
        account.if_one_way = (
            "No column gives a direction, so each row is taken as one way. If each two-way street "
            "is listed once, set two_way = true under [streets]."
        )
    return "forward"


def _with_other_tags(table: TextTable) -> TextTable:
    """Make columns of the tags that GDAL packs into one, as in ``"oneway"=>"yes","lanes"=>"2"``."""
    access = read_schema("reading/street_rules")["access"]["tags"]
    wanted = ["oneway", "junction", "maxspeed", "bridge", "tunnel", "area", *access]
    wanted += [f"oneway:{vehicle}" for vehicle in vehicles()]
    frame = table.frame
    for packed in table.find("other_tags", "tags"):
        for tag in wanted:
            values = frame[packed].str.extract(rf'"{tag}"\s*(?:=>|:)\s*"([^"]*)"').alias(tag)
            if values.count() and tag not in frame.columns:
                frame = frame.with_columns(values)
    return replace(table, frame=frame)
