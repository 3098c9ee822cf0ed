"""The columns of a table that say where cars may go, translated into OpenStreetMap's tags."""

from collections.abc import Callable, Collection, Mapping

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import access
from taxi_aim.streets.account import Account
from taxi_aim.streets.direction_column import read_directions
from taxi_aim.streets.edge_fields import edge_column
from taxi_aim.streets.table_file import TextTable, numbers
from taxi_aim.streets.unread import not_understood, note_own_classes, warn_of_unread
from taxi_aim.streets.uses import closed_by_uses, uses_column

_AS_TAG = {"forward": "yes", "backward": "-1", "both": "no", "closed": "reversible"}


def read_access(
    table: TextTable, settings: StreetSettings, groups: Mapping[str, str], account: Account
) -> pl.Series:
    """Return each row's `Direction`: ``closed`` if no taxi may use it, and null if none is given.

    `groups` has the uses for which each group of a GMNS network stands.
    """
    directions, read = read_directions(table, settings, account)
    columns = _access_columns(table, settings, account)
    columns |= {
        tag: column
        for tag in ("highway", "junction")
        if (column := edge_column(table, tag, settings))
    }
    columns |= dict(zip(["area"], table.find("area"), strict=False))
    tags = pl.DataFrame(
        {"oneway": directions.replace(_AS_TAG)}
        | {tag: table.frame[column] for tag, column in columns.items()}
    )
    closed = _closures(tags, settings, account)
    if column := account.columns.get("oneway"):
        closed = closed.zip_with(directions.ne_missing("closed"), pl.Series([f"by {column}"]))
    closed = closed.fill_null(_by_codes(table, columns.get("highway")))
    if uses := uses_column(table, settings):
        read.add(uses)
        closed = closed.fill_null(closed_by_uses(table.frame[uses], groups, account))
    # OpenStreetMap's tags for what lies beside a street, or for a kind of service road.
    read |= {*columns.values(), *table.find("footway", "cycleway", "service", "construction")}
    warn_of_unread(table.take(closed.is_null().arg_true()), read, settings, account)
    if "highway" in columns:
        note_own_classes(
            table.frame[columns["highway"]].filter(closed.is_null()), settings, account
        )
    account.closed.update(closed.drop_nulls().to_list())
    return _for_each(tags, access.direction).set(closed.is_not_null(), "closed")


def barrier_rows(table: TextTable) -> pl.Series:
    """Mark the rows of a nodes table that stop a taxi."""
    names = ["barrier", "locked", *read_schema("reading/street_rules")["access"]["tags"]]
    columns = {name: table.frame[column] for name in names for column in table.find(name)}
    tags = {name: text for name, text in columns.items() if not _holds_counts(text)}
    if not tags:
        return pl.repeat(value=False, n=len(table.frame), eager=True)
    return _for_each(
        pl.DataFrame(tags), lambda row: "" if access.blocks(row) else None
    ).is_not_null()


def _for_each(tags: pl.DataFrame, rule: Callable[[access.Tags], str | None]) -> pl.Series:
    """Apply a rule to each row. It is asked once for each different set of tags."""
    kinds = tags.unique()
    rows = kinds.iter_rows(named=True)
    said = [rule({key: value for key, value in row.items() if value is not None}) for row in rows]
    kinds = kinds.with_columns(pl.Series("said", said, pl.String))
    joined = tags.join(kinds, tags.columns, how="left", nulls_equal=True, maintain_order="left")
    return joined["said"]


def _closures(tags: pl.DataFrame, settings: StreetSettings, account: Account) -> pl.Series:
    def closures(also: Collection[str]) -> pl.Series:
        return _for_each(tags, lambda row: access.closure(row, also, own_classes=True))

    closed = closures(settings.also_drivable)
    rules = read_schema("reading/street_rules")
    for_buses = rules["classes"]["for_buses"]
    classes = closed.filter(closed.str.starts_with("highway=")).str.strip_prefix("highway=")
    could_say = any(tag in tags.columns for tag in rules["access"]["taxi_tags"])
    if could_say or classes.is_empty() or not classes.is_in(for_buses).all():
        return closed
    # The file has been sieved for cars already, by tags that it no longer has.
    account.notes.append(
        f"{len(classes):,} busways are kept: the file holds only streets for vehicles, and has no "
        "column that says whether taxis may use them."
    )
    return closures([*settings.also_drivable, *for_buses])


def _access_columns(table: TextTable, settings: StreetSettings, account: Account) -> dict[str, str]:
    """Return the columns that hold tags of access, and of direction for one kind of vehicle."""
    rules = read_schema("reading/street_rules")["access"]
    names = {
        tag + way: [tag + way] for tag in rules["tags"] for way in ("", ":forward", ":backward")
    }
    names["motorcar"] += rules["motorcar"]
    found = {tag: named[0] for tag, each in names.items() if (named := table.find(*each))}
    if (chosen := settings.edge_columns.get("access")) is not None:
        found = {"access": table.chosen(chosen, "edge_columns")} if chosen else {}
    columns = {}
    for tag, column in found.items():
        text = table.frame[column]
        values = text.drop_nulls().unique().sort()
        unknown = [value for value in values if access.permission(value) is None]
        holds_counts = _holds_counts(text)
        if unknown and not (holds_counts and tag != "access"):
            account.warnings.append(
                not_understood(column, unknown, "Those rows stay open to cars.")
            )
        if len(values) and not holds_counts:
            columns[tag] = account.columns[tag] = column
    modes = [f"oneway:{vehicle}" for vehicle in access.vehicles()]
    for tag in modes if settings.edge_columns.get("oneway") != "" else ():
        for column in table.find(tag):
            values = table.frame[column].drop_nulls().unique().sort()
            if unknown := [value for value in values if not access.direction({tag: value})]:
                account.warnings.append(not_understood(column, unknown, "They are passed over."))
            columns[tag] = account.columns[tag] = column
    return columns


def _holds_counts(text: pl.Series) -> bool:
    """Tell whether a column such as ``taxi`` has numbers other than the 0 and 1 of a flag."""
    values = numbers(text.drop_nulls().unique())
    return not values.has_nulls() and not values.is_in([0.0, 1.0]).all()


def _by_codes(table: TextTable, highway: str | None) -> pl.Series:
    """Name what closes each row, by a publisher's codes or as another kind of line."""
    rules = read_schema("reading/street_rules")
    reasons = [
        pl.when(pl.col(column).str.to_lowercase().str.strip_suffix(".0").is_in(codes)).then(
            f"{column}=" + pl.col(column)
        )
        for name, codes in rules["closed_codes"].items()
        for column in table.find(name)
    ]
    if (
        highway
        and highway in table.find("highway")
        and (others := table.find(*rules["other_lines"]))
    ):
        # GDAL's layer has every way, even one without tags.
        is_other = pl.any_horizontal(pl.col(others).is_not_null()) | ("other_tags" in others)
        reasons.append(pl.when(pl.col(highway).is_null() & is_other).then(pl.lit("no highway")))
    nothing = pl.repeat(None, pl.len(), dtype=pl.String)
    return table.frame.select(pl.coalesce(nothing, *reasons)).to_series()
