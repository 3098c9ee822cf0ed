"""Where a setting was written: on which line of the file, or in which variable."""

import os
import tomllib
from collections.abc import Iterator, Mapping

PREFIX, DELIMITER = "TAXI_AIM_", "__"

# The way to a setting, such as ("cleaning", "snap_radius_m").
Keys = tuple[str, ...]


def variables() -> dict[str, Keys]:
    """The environment variables that begin like ours, with the keys that their names spell."""
    return {
        name: tuple(name[len(PREFIX) :].lower().split(DELIMITER))
        for name in sorted(os.environ)
        if name.upper().startswith(PREFIX)
    }


def variable_for(keys: Keys) -> str:
    """The name of the variable that overrides a setting."""
    return PREFIX + DELIMITER.join(keys).upper()


def key_lines(text: str) -> dict[Keys, int]:
    """The line, from 1, on which each table and key of a TOML text first stands."""
    lines: dict[Keys, int] = {}
    for line, content in _statements(text):
        for keys in _all_keys(content or {}):
            lines.setdefault(keys, line)
    return lines


def unfinished_line(text: str) -> int:
    """The line on which the statement begins that a TOML text does not finish."""
    return max(line for line, _ in _statements(text))


def _statements(text: str) -> Iterator[tuple[int, dict[str, object] | None]]:
    """Parse each statement by itself, under its table's header. An unfinished one is None."""
    header, statement, first = "", "", 1
    for number, line in enumerate(text.split("\n"), 1):
        statement += f"{line}\n"
        is_header = statement.lstrip().startswith("[")
        try:
            content = tomllib.loads(statement if is_header else header + statement)
        except tomllib.TOMLDecodeError:
            continue
        yield first, content
        header, statement, first = statement if is_header else header, "", number + 1
    if statement:
        yield first, None


def _all_keys(table: Mapping[str, object]) -> Iterator[Keys]:
    for key, value in table.items():
        yield (key,)
        if isinstance(value, dict):
            yield from ((key, *inner) for inner in _all_keys(value))
