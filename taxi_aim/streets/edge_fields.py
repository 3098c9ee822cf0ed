"""Which column of an edges table holds which field."""

from collections.abc import Collection
from itertools import pairwise

from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.table_file import TextTable
from taxi_aim.streets.tags import plain_ids


def edge_column(
    table: TextTable, field: str, settings: StreetSettings, taken: Collection[str] = ()
) -> str | None:
    """Return the column that the settings give a field, else the first known one with values."""
    for name, wanted in settings.edge_columns.items():
        if name == field:
            return table.chosen(wanted, "edge_columns") if wanted != "" else None
    words = read_schema("reading/street_words")
    found = table.find(*words["edges"][field])
    if field == "highway":
        # A name such as `type` counts only if its values are classes, and then before any codes.
        classes = (c for c in (*found, *table.find(*words["maybe_highway"])) if _is_class(table, c))
        found = [*classes, *found]
    return next((name for name in found if name not in taken and table.frame[name].count()), None)


def end_columns(table: TextTable, settings: StreetSettings) -> list[tuple[str, str]]:
    """List the pairs of columns that may hold the two ends of an edge, the likeliest first."""
    wanted = settings.edge_columns
    if "source" in wanted and "target" in wanted:
        source, target = wanted["source"], wanted["target"]
        return [(table.chosen(source, "edge_columns"), table.chosen(target, "edge_columns"))]
    if not table.has_header:
        columns = table.frame.columns[:3]
        pairs = list(pairwise(columns))
        # A first column that never repeats numbers the edges, unless the next two are no nodes.
        return pairs[::-1] if table.frame[columns[0]].is_unique().all() else pairs
    found = table.find_all(read_schema("reading/street_words")["ends"])
    pairs = list(dict.fromkeys((source, target) for source, target in found))
    # In OSMnx's undirected export `u` and `v` are in any order, and `from` and `to` are not.
    for source, target in table.find_all([("from", "to")]):
        if _are_the_same_ends(table, pairs[0], (source, target)):
            return [(source, target)]
    return pairs


def _are_the_same_ends(table: TextTable, one: Collection[str], other: Collection[str]) -> bool:
    (a, b), (c, d) = ((plain_ids(table.frame[name]) for name in pair) for pair in (one, other))
    return bool((((a == c) & (b == d)) | ((a == d) & (b == c))).fill_null(value=False).all())


def _is_class(table: TextTable, column: str) -> bool:
    classes = read_schema("reading/street_rules")["classes"]
    known = [name for names in classes.values() for name in names if name != "no"]
    first = table.frame[column].drop_nulls().str.to_lowercase().str.extract(r"(\w+)")
    return bool(2 * first.is_in(known).sum() > len(first))
