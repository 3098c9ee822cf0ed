"""A trip file as a table of fields that have no meaning yet."""

from collections.abc import Callable
from dataclasses import dataclass


class MisjudgedError(Exception):
    """A file that was read in haste must be read again with care. No user sees this."""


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
        """Tell whether at least half of the sampled values pass a test; false if there are none."""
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
        separator: The mark between the fields, if the file is delimited text.
        is_whole: False if `fields` reads only a stretch of the file.

    """

    name: str
    fields: str
    columns: tuple[Column, ...]
    has_header: bool = True
    cheap_to_scan: bool = True
    separator: str | None = None
    is_whole: bool = True

    @property
    def all_fields(self) -> str:
        """The query, for a decision that takes all rows."""
        if not self.is_whole:
            raise MisjudgedError
        return self.fields
