"""A trip file as a table of fields that have no meaning yet."""

import re
from collections.abc import Callable
from dataclasses import dataclass

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "nil", "\\n", "-", "?"})


@dataclass(frozen=True)
class Column:
    """A column, with a sample of its values as text; missing values are left out of the sample."""

    position: int
    name: str
    sql: str
    sql_type: str
    values: tuple[str, ...]

    @property
    def text(self) -> str:
        """The column as text in SQL.

        An expression must do more with it than one `try_cast`: DuckDB moves a lone cast into the
        file reader, where it throws.
        """
        return self.sql if self.sql_type == "VARCHAR" else f"cast({self.sql} as varchar)"

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the sampled values pass a test; false if there are none."""
        values = self.values[:: len(self.values) // 60 + 1]
        return bool(values) and 2 * sum(bool(test(value)) for value in values) >= len(values)


@dataclass(frozen=True)
class Table:
    """A table and the query that reads it.

    Attributes:
        name: The file, as messages name it.
        fields: A query with one row for each line.
        columns: Its columns, in the order of the file.
        has_header: Whether the columns have names of their own.
        cheap_to_scan: Whether a look at a whole column takes no time to speak of.

    """

    name: str
    fields: str
    columns: tuple[Column, ...]
    has_header: bool = True
    cheap_to_scan: bool = True


def present(values: list[str]) -> tuple[str, ...]:
    """The values that are not missing, trimmed."""
    trimmed = (value.strip() for value in values)
    return tuple(value for value in trimmed if len(value) > 4 or value.lower() not in MISSING)


def as_number(text: str) -> float | None:
    """The number in a sampled value, with a point or a comma as its decimal mark."""
    cleaned = re.sub(r"[\s'=°]", "", text).replace("−", "-")
    try:
        return float(cleaned.replace(",", "" if "." in cleaned else "."))
    except ValueError:
        return None


def is_whole_number(text: str) -> bool:
    """Whether a sampled value could be an id."""
    number = as_number(text)
    return number is not None and number.is_integer()
