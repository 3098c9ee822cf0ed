"""The queries that ``taxi-aim sql`` takes: text, files, and the ready-made ones of sql/queries.

A query's first comment line says what it gives. ``-- param name = default: meaning`` declares a
parameter, which is null if it has no default. Values are bound as text, never spliced in.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from taxi_aim.errors import InputError
from taxi_aim.formats.writing import ROWS_PER_PAGE, Page
from taxi_aim.resources import resource

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_DECLARATION = re.compile(r"^-- param (\w+)(?: = (.*?))?: (.*)$", re.MULTILINE)


class Parameter(NamedTuple):
    """A value that a query takes."""

    default: str | None
    meaning: str


@dataclass(frozen=True)
class Query:
    """SQL text with what its comments declare."""

    text: str
    summary: str
    parameters: dict[str, Parameter]

    @classmethod
    def of(cls, text: str) -> Self:
        """Read the query in some text."""
        declared = {m[1].lower(): Parameter(m[2], m[3]) for m in _DECLARATION.finditer(text)}
        return cls(text, text.partition("\n")[0].removeprefix("-- "), declared)

    @contextmanager
    def run(
        self, connection: "DuckDBPyConnection", assignments: Sequence[str]
    ) -> Iterator[tuple[list[str], Iterator[Page]]]:
        """Run its statements, and yield the last one's column names and pages of rows."""
        import duckdb

        try:
            connection.execute("set python_enable_replacements = false")
            connection.execute("set enable_progress_bar = false")
            statements = connection.extract_statements(self.text)
            if not statements:
                raise InputError("Give a query, or see the ready-made ones with --list.")
            used = {name.lower() for statement in statements for name in statement.named_parameters}
            values = self.values(assignments, used)
            for statement in statements:
                bound = {name: values[name.lower()] for name in statement.named_parameters}
                connection.execute(statement, bound)
            names = [column[0] for column in connection.description]
            yield names, iter(lambda: connection.fetchmany(ROWS_PER_PAGE), [])
        except duckdb.Error as error:
            raise InputError(str(error)) from error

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


def ready_made() -> dict[str, Query]:
    """Return the shipped queries, by name."""
    files = sorted(resource("sql/queries").glob("*.sql"))
    return {file.stem: Query.of(file.read_text(encoding="utf-8")) for file in files}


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
