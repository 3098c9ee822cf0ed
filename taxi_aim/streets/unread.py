"""Telling the user of the columns and values of an edges table that are not understood."""

import re
from collections.abc import Collection

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import access
from taxi_aim.streets.account import Account
from taxi_aim.streets.direction_column import SAY_THE_CODES
from taxi_aim.streets.table_file import TextTable

_MOST_VALUES, _MOST_CLASSES = 5, 12
# A column with more different values than this holds names or measures.
_MOST_CODES = 20


def note_own_classes(kept: pl.Series, settings: StreetSettings, account: Account) -> None:
    """Name the classes of the kept rows that are not OpenStreetMap's."""
    also = [*settings.also_drivable, *read_schema("reading/street_rules")["classes"]["for_buses"]]
    values = kept.drop_nulls().unique().sort()
    if own := [
        each for each in values if access.closure({"highway": each}, also, own_classes=False)
    ]:
        more = f" and {len(own) - _MOST_CLASSES:,} more" if len(own) > _MOST_CLASSES else ""
        listed = ", ".join(repr(each[:30]) for each in own[:_MOST_CLASSES])
        account.notes.append(
            f"{kept.name!r} has classes that are not known, and they are taken as streets for "
            f"cars: {listed}{more}. Remove the rows of any that cars may not use."
        )


def warn_of_unread(
    table: TextTable, read: Collection[str], settings: StreetSettings, account: Account
) -> None:
    """Warn of each column that is not `read`, but looks like a direction or an access rule."""
    patterns = read_schema("reading/street_rules")["suspect"]
    unread = {field for field, column in settings.edge_columns.items() if column == ""}
    ignores_access = not unread.isdisjoint({"access", "allowed_uses"})
    for text in table.frame:
        name = re.sub(r"\W+|(?<=[a-z])(?=[A-Z])", "_", text.name).lower()
        if text.name in read or not text.count() or re.search(patterns["harmless"], name):
            continue
        values = text.drop_nulls().unique().sort()
        few = values if len(values) <= _MOST_CODES else ()
        codes = {code for value in few for code in access.direction_codes(value)}
        is_direction = any(codes.issuperset(each) for each in patterns["direction_values"])
        is_access = not codes.isdisjoint(patterns["access_values"])
        if "conditional" in name:
            account.notes.append(f"{text.name!r} is not read: rules by time of day are not used.")
        elif re.search(patterns["direction"], name) or is_direction:
            if "oneway" not in unread:
                advice = (
                    "It looks like a direction, and is not read. If it is one, name it with "
                    f'edge_columns = {{ oneway = "{text.name}" }} and {SAY_THE_CODES}.'
                )
                account.warnings.append(not_understood(text.name, values.to_list(), advice))
                account.if_one_way = f"The likely cause is that {text.name!r} is not read."
        elif (re.search(patterns["access"], name) or is_access) and not ignores_access:
            advice = (
                "It looks like an access rule, and is not read. If it is one, remove the rows that "
                "cars may not use, or give them `no` in a column `access`."
            )
            account.warnings.append(not_understood(text.name, values.to_list(), advice))


def not_understood(column: str, values: list[str], consequence: str) -> str:
    """Return a warning that names a column and some of its values."""
    listed = ", ".join(repr(value[:30]) for value in values[:_MOST_VALUES])
    return (
        f"The column {column!r} has values that are not understood: {listed}. {consequence} To "
        "leave a column unread without this warning, put it in ignore_columns under [streets]."
    )
