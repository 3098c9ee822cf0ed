"""The direction of each row of an edges table, in whichever convention the table gives it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import Direction, StreetSettings
from taxi_aim.streets.access import direction_codes, direction_of
from taxi_aim.streets.account import Account
from taxi_aim.streets.table_file import TextTable, numbers

_MEANINGS = {
    "forward": "along the row",
    "backward": "against it",
    "both": "both ways",
    "closed": "closed to cars",
}
SAY_THE_CODES = (
    'say what its values mean, as in oneway_codes = { A = "forward", B = "backward", C = "both", '
    'D = "closed" } under [streets] in taxi-aim.toml'
)


@dataclass(frozen=True)
class _Convention:
    """An entry under ``directions`` in ``schemas/reading/street_rules.yaml``."""

    columns: list[str]
    codes: dict[Direction, list[str]]
    name: str | None = None
    needs: list[str] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)
    spelled: str | None = None
    blank: Direction | None = None


@dataclass(frozen=True)
class _Reading:
    column: str
    directions: pl.Series
    note: str | None


def read_directions(
    table: TextTable, settings: StreetSettings, account: Account
) -> tuple[pl.Series, set[str]]:
    """Return each row's `Direction`, null where none is given, and the columns accounted for.

    Raises:
        InputError: A column is surely the direction, but has a value that is not known.

    """
    unset = pl.Series(dtype=pl.String).clear(len(table.frame))
    chosen = settings.edge_columns.get("oneway")
    known = [name for convention in _conventions() for name in convention.columns]
    found = [column for column in table.find(*known) if table.frame[column].count()]
    if chosen == "":
        return unset, set(found)
    if chosen is not None:
        found = [table.chosen(chosen, "edge_columns")]
    drawn = [column for column in table.find("dir_flag") if _is_of_shapes(table, column)]
    found = [column for column in found if column not in drawn or chosen]
    readings = [
        reading
        for column in found
        if (reading := _read(table, column, settings, by_any_name=chosen is not None))
    ]
    by_cost = _read_costs(table) if chosen is None else None
    binding = found if chosen else table.find(*_rules()["binding"])
    if not by_cost and not any(reading.column in binding for reading in readings):
        _refuse_unknown(table, [column for column in found if column in binding], settings)
    _warn_of_disagreement(readings, account)
    used = [*([by_cost] if by_cost else []), *readings[:1]]
    account.notes += [reading.note for reading in used if reading.note]
    if used:
        account.columns["oneway"] = ", ".join(reading.column for reading in used)
    directions = readings[0].directions if readings else unset
    if by_cost:
        # A cost that closes a direction is sure. Two open ones may never have been filled in.
        stated = by_cost.directions.replace("both", None)
        directions = stated.fill_null(directions).fill_null("both")
    return directions, {*drawn, *(reading.column for reading in readings)}


def _is_of_shapes(table: TextTable, flag: str) -> bool:
    """Tell whether GMNS's ``dir_flag`` says only which way a shape is drawn.

    Its zero marks an undirected link, which is news only in a table without ``directed``.
    """
    has_zeros = (numbers(table.frame[flag]) == 0).any()
    return bool(table.find("directed") or (table.find("geometry", "geometry_id") and not has_zeros))


def _read(
    table: TextTable, column: str, settings: StreetSettings, *, by_any_name: bool
) -> _Reading | None:
    text = table.frame[column]
    values = text.drop_nulls().unique().sort().to_list()
    readings = []
    for convention, codes in _candidates(table, column, settings, by_any_name=by_any_name):
        meanings = {value: direction_of(value, codes) for value in values}
        needed = convention.needs and not any(
            code in convention.needs for value in values for code in direction_codes(value)
        )
        if all(meanings.values()) and not needed:
            directions = text.replace_strict(meanings, default=convention.blank).cast(pl.String)
            listed = "; ".join(f"{value} {_MEANINGS[str(way)]}" for value, way in meanings.items())
            note = f"{column!r} is read as in {convention.name}: {listed}."
            plain = not convention.name or settings.oneway_codes
            readings.append(_Reading(column, directions, None if plain else note))

    def mostly_closed(reading: _Reading) -> bool:
        ways = reading.directions.fill_null("both")
        return bool((ways == "closed").sum() > (ways == "both").sum())

    return min(readings, key=mostly_closed, default=None)


def _candidates(
    table: TextTable, column: str, settings: StreetSettings, *, by_any_name: bool
) -> Iterator[tuple[_Convention, dict[str, Direction]]]:
    """Yield the conventions that may apply to a column, with the user's codes laid over theirs."""
    named = [each for each in _conventions() if column in table.find(*each.columns)]
    own = {code: way for key, way in settings.oneway_codes.items() for code in direction_codes(key)}
    for convention in (*named, *(_conventions() if by_any_name else ())):
        in_company = not convention.beside or table.find(*convention.beside)
        if in_company and convention.spelled in {None, column.lower()}:
            codes = {code: way for way, listed in convention.codes.items() for code in listed}
            yield convention, codes | own


def _read_costs(table: TextTable) -> _Reading | None:
    pair = next(iter(table.find_all(_rules()["costs"])), None)
    if pair is None:
        return None
    costs = pl.DataFrame({way: numbers(table.frame[c]) for way, c in zip("ab", pair, strict=True)})
    if not (costs["a"].count() and costs["b"].count()):
        return None
    along, against = (
        pl.col(way).is_between(0, _rules()["prohibitive_cost"], "left").fill_null(value=False)
        for way in "ab"
    )
    ways = pl.when(along & against).then(pl.lit("both")).when(along).then(pl.lit("forward"))
    every = ways.when(against).then(pl.lit("backward")).otherwise(pl.lit("closed"))
    note = (
        f"{pair[0]!r} and {pair[1]!r} are read as in pgRouting: a direction is closed if its cost "
        "is negative, missing, or a million or more."
    )
    return _Reading(", ".join(pair), costs.select(every).to_series(), note)


def _refuse_unknown(table: TextTable, columns: list[str], settings: StreetSettings) -> None:
    for column in columns:
        values = table.frame[column].drop_nulls().unique().sort().to_list()
        unknown = min(
            (
                [value for value in values if not direction_of(value, codes)] or values
                for _, codes in _candidates(table, column, settings, by_any_name=True)
            ),
            key=len,
        )
        listed = ", ".join(repr(value[:40]) for value in values[:8])
        raise InputError(
            f"{table.file} has the value {unknown[0][:40]!r} in {column!r}, and its values "
            f"({listed}) follow no known convention of direction. Use yes, no and -1, or "
            f"{SAY_THE_CODES}."
        )


def _warn_of_disagreement(readings: list[_Reading], account: Account) -> None:
    for other in readings[1:]:
        first = readings[0]
        # A table that lists both directions may call each of its rows directed.
        differs = (first.directions != other.directions) & (other.directions != "forward")
        if rows := differs.sum():
            account.warnings.append(
                f"{first.column!r} and {other.column!r} give different directions in {rows:,} "
                f"rows, and {first.column!r} is used. Choose one with edge_columns = "
                f'{{ oneway = "{other.column}" }} under [streets], or put the other in '
                "ignore_columns."
            )


def _rules() -> Any:  # noqa: ANN401 - YAML has no types
    return read_schema("reading/street_rules")["directions"]


@cache
def _conventions() -> list[_Convention]:
    return [_Convention(**entry) for entry in _rules()["conventions"]]
