"""Lists of who may use a link: ``allowed_uses`` of GMNS, and ``modes`` of AequilibraE."""

import re
from collections.abc import Mapping

import polars as pl

from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.account import Account
from taxi_aim.streets.table_file import TextTable
from taxi_aim.streets.unread import not_understood


def uses_column(table: TextTable, settings: StreetSettings) -> str | None:
    """Return the column that lists the uses, if there is one."""
    if (chosen := settings.edge_columns.get("allowed_uses")) is not None:
        return table.chosen(chosen, "edge_columns") if chosen else None
    names = read_schema("reading/street_rules")["uses"]["columns"]
    return next((column for column in table.find(*names) if table.frame[column].count()), None)


def closed_by_uses(text: pl.Series, groups: Mapping[str, str], account: Account) -> pl.Series:
    """Name the rows whose list of uses has no car."""
    rules = read_schema("reading/street_rules")["uses"]
    cars, others = set(rules["cars"]), set(rules["others"])
    uses = {value: _uses(value, groups) for value in text.drop_nulls().unique().sort()}
    words = set[str]().union(*uses.values())
    lettered = all(re.fullmatch("[A-Za-z]{1,12}", value) for value in uses)
    if lettered and words.isdisjoint(cars | others) and any(rules["car_letter"] in v for v in uses):
        closed = [value for value in uses if rules["car_letter"] not in value]
        account.notes.append(
            f"{text.name!r} is read as a letter for each mode, with {rules['car_letter']} for cars."
        )
    else:
        closed = [value for value, each in uses.items() if each <= others]
        if unknown := [v for v, each in uses.items() if each.isdisjoint(cars) and v not in closed]:
            account.warnings.append(
                not_understood(text.name, unknown, "Those rows stay open to cars.")
            )
    account.columns["allowed_uses"] = text.name
    reasons = {value: f"{text.name}={value}" for value in closed}
    return text.replace_strict(reasons, default=None, return_dtype=pl.String)


def _uses(value: str, groups: Mapping[str, str]) -> set[str]:
    """Return the uses in a list. A group stands for its members, which may be groups themselves."""
    found, seen = set(re.findall(r"\w+", value.lower())), set[str]()
    while named := found & groups.keys() - seen:
        seen |= named
        members = {use for group in named for use in re.findall(r"\w+", groups[group].lower())}
        found = found - named | members
    return found or seen
