"""What the small tables beside a GMNS network say of its units, projection and uses."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from taxi_aim.formats.names import squash
from taxi_aim.resources import read_schema
from taxi_aim.streets.account import Account
from taxi_aim.streets.table_file import read_table

_UNIT_COLUMNS = {"length": "long_length", "speed": "speed"}
_NAMES = {"dataset_name", "short_length", "long_length", "speed", "crs", "use_group", "uses"}


@dataclass
class Conventions:
    """The units of ``length`` and ``speed``, the projection, and the uses in each group of uses."""

    units: dict[str, str] = field(default_factory=dict)
    crs: str | None = None
    groups: dict[str, str] = field(default_factory=dict)


def read_conventions(files: Iterable[Path], account: Account) -> Conventions:
    """Read ``config.csv`` and ``use_group.csv``. Other columns than theirs are not read."""
    found = Conventions()
    for file in files:
        table = read_table(file, _NAMES)
        for columns in table.find_all([("use_group", "uses")]):
            rows = table.frame.select(columns).drop_nulls().iter_rows()
            found.groups = {group.lower(): uses for group, uses in rows}
        first = {squash(name): value for name, value in table.frame.row(0, named=True).items()}
        if crs := first.get("crs"):
            found.crs = f"EPSG:{crs}" if crs.isdigit() else crs
        for measure, column in _UNIT_COLUMNS.items():
            if word := first.get(squash(column)):
                units = read_schema("reading/street_words")["units"][measure]
                if unit := next((unit for unit in units if squash(word) in units[unit]), None):
                    found.units[measure] = unit
                else:
                    account.warnings.append(
                        f"{file.name} gives the unit of {measure} as {word[:30]!r}, which is not "
                        f"known. Set {measure}_unit under [streets]."
                    )
    return found
