"""The queries that ``taxi-aim sql`` takes: text, files, and the ready-made ones of sql/queries.

A query's first comment line says what it gives. ``-- param name as kind = default: meaning``
declares a parameter, which is null if it has no default. Its kind says how the value is read and
checked; without one it is plain text. Values are bound, never spliced in.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from taxi_aim.errors import InputError
from taxi_aim.export.parameters import Reader
from taxi_aim.formats.writing import ROWS_PER_PAGE, Page
from taxi_aim.resources import resource
from taxi_aim.warehouse.connect import scale_factor

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, Statement
    from polars import DataFrame

_DECLARATION = re.compile(r"^-- param (\w+)(?: as ([\w|]+))?(?: = (.*?))?: (.*)$", re.MULTILINE)


class Parameter(NamedTuple):
    """A value that a query takes."""

    default: str | None
    meaning: str
    kind: str | None = None


@dataclass(frozen=True)
class Query:
    """SQL text with what its comments declare."""

    text: str
    summary: str
    parameters: dict[str, Parameter]
    is_ready_made: bool = False

    @classmethod
    def of(cls, text: str) -> Self:
        """Read the query in some text."""
        declared = {m[1].lower(): Parameter(m[3], m[4], m[2]) for m in _DECLARATION.finditer(text)}
        return cls(text, text.partition("\n")[0].removeprefix("-- "), declared)

    @contextmanager
    def run(
        self, connection: "DuckDBPyConnection", assignments: Sequence[str]
    ) -> Iterator[tuple[list[str], Iterator[Page]]]:
        """Run its statements, and yield the last one's column names and pages of rows."""
        idle = self._idle_column(connection)
        with self._last_statement(connection, assignments) as (statement, bound):
            names = [column[0] for column in connection.execute(statement, bound).description]
            pages = iter(lambda: connection.fetchmany(ROWS_PER_PAGE), [])
            if names[-1] == idle:
                names, pages = names[:-1], ([row[:-1] for row in page] for page in pages)
            yield names, pages

    def frame(self, connection: "DuckDBPyConnection", assignments: Sequence[str]) -> "DataFrame":
        """Run its statements, and return the last one's rows."""
        import polars as pl

        with self._last_statement(connection, assignments) as (statement, bound):
            rows = pl.DataFrame(connection.sql(statement.query, params=bound).to_arrow_table())
        return rows[:, :-1] if rows.columns[-1] == self._idle_column(connection) else rows

    def values(self, assignments: Sequence[str], used: set[str]) -> dict[str, str | None]:
        """Give each parameter that the SQL uses a value, from ``name=value`` or its default."""
        values = {name: declared.default for name, declared in self.parameters.items()}
        for assignment in assignments:
            name, equals, value = assignment.partition("=")
            if not equals:
                raise InputError(f"--param {assignment} has no value: write it as name=value.")
            if name.lower() not in used:
                known = ", ".join(sorted(used)) or "none"
                raise InputError(f"The query has no parameter {name!r}. It takes: {known}.")
            values[name.lower()] = value
        if missing := sorted(used - set(values)):
            raise InputError(f"The query needs a value: add --param {missing[0]}=VALUE.")
        return values

    def _idle_column(self, connection: "DuckDBPyConnection") -> str | None:
        """Name the last column to leave out: a ready-made query's factor, if that is 1."""
        return "scale_factor" if self.is_ready_made and scale_factor(connection) == 1 else None

    @contextmanager
    def _last_statement(
        self, connection: "DuckDBPyConnection", assignments: Sequence[str]
    ) -> Iterator[tuple["Statement", dict[str, str | None]]]:
        """Run all statements but the last, and yield that one with its values."""
        import duckdb

        try:
            connection.execute("set python_enable_replacements = false")
            connection.execute("set enable_progress_bar = false")
            statements = connection.extract_statements(self.text)
            if not statements:
                raise InputError("Give a query, or see the ready-made ones with --list.")
            used = {name.lower() for statement in statements for name in statement.named_parameters}
            values = self._read(connection, self.values(assignments, used))
            *earlier, last = [
                (each, {name: values[name.lower()] for name in each.named_parameters})
                for each in statements
            ]
            for statement, bound in earlier:
                connection.execute(statement, bound)
            yield last
        except duckdb.Error as error:
            raise InputError(str(error).removeprefix("Invalid Input Error: ")) from error

    def _read(
        self, connection: "DuckDBPyConnection", typed: dict[str, str | None]
    ) -> dict[str, str | None]:
        reader, values = Reader(connection), dict(typed)
        for name, declared in self.parameters.items():
            if declared.kind and (text := typed[name]) is not None:
                try:
                    values[name] = reader.read(declared.kind, text)
                except InputError as error:
                    raise InputError(f"{name}: {error}") from None
        return values


def ready_made() -> dict[str, Query]:
    """Return the shipped queries, by name."""
    files = sorted(resource("sql/queries").glob("*.sql"))
    return {
        file.stem: replace(Query.of(file.read_text(encoding="utf-8")), is_ready_made=True)
        for file in files
    }


def find_query(argument: str) -> Query:
    """Return the ready-made query or the file that is named, or else the argument itself."""
    name = argument.strip()
    if re.fullmatch(r"[\w-]+", name):
        queries = ready_made()
        if found := queries.get(name.replace("-", "_")):
            return found
        raise InputError(
            f"There is no ready-made query {name!r}; there are {', '.join(queries)}."
            f" For a table, write: from {name}"
        )
    is_file = re.fullmatch(r"(?!(select|from|with)\s)[^\n]*\.sql", name, re.IGNORECASE)
    if not is_file:
        return Query.of(argument)
    try:
        return Query.of(Path(name).expanduser().read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{name} is not UTF-8 text: save it in that encoding.") from error
