"""The queries that ``taxi-aim sql`` takes: text, files, and the ready-made ones of sql/queries.

A query's first comment line says what it gives. ``-- param name = default: meaning`` declares a
parameter, which is null if it has no default. Values are bound as text, never spliced in.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from taxi_aim.errors import InputError
from taxi_aim.resources import resource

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
        """The query in some text."""
        declared = {m[1].lower(): Parameter(m[2], m[3]) for m in _DECLARATION.finditer(text)}
        return cls(text, text.partition("\n")[0].removeprefix("-- "), declared)

    def values(self, assignments: Sequence[str], used: set[str]) -> dict[str, str | None]:
        """The value of each parameter that the SQL uses, from ``name=value`` or its default."""
        values = {name: each.default for name, each in self.parameters.items()}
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
    """The shipped queries, by name."""
    files = sorted(resource("sql/queries").glob("*.sql"))
    return {file.stem: Query.of(file.read_text(encoding="utf-8")) for file in files}


def find_query(argument: str) -> Query:
    """The ready-made query or the file that is named, or else the argument itself."""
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
