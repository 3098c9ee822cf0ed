"""Write the reference pages from the schemas, the settings and the commands: ``make docs``."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import typer
from pydantic_core import to_jsonable_python

from flows.cli import command_line
from taxi_aim.resources import read_schema
from taxi_aim.settings.file import all_sections
from taxi_aim.store.stages import STAGES
from taxi_aim.warehouse.tables import all_tables

_TABLES = """# Tables

`warehouse.duckdb` holds these tables and views; the same comments are stored in it. Times are
local wall-clock times. A node id is a `bigint`, or a `varchar` if the street file's ids are text.
The schema `internal` is private. The [glossary](glossary.md) explains the words used here."""

_OUTCOMES = """## Outcomes

An outcome says what became of a row of a trip file, and `trip_accounting` counts the rows of each.
A row gets the first outcome that applies to it."""

_EXPECTATIONS = """## Expectations

These are the checks of the quality gate, and `quality_results` has their results. What fails a hard
expectation is not published. A soft one only gives a warning."""

_SETTINGS = """# Settings

Settings stand in the workspace's `taxi-aim.toml`. A variable such as
`TAXI_AIM_CLEANING__SNAP_RADIUS_M` overrides the file. The next run recomputes what depends on a
changed setting, and nothing else. A mistake is reported at once, with its line or its variable.

```toml
[cleaning]
snap_radius_m = 100

[spectral]
methods = ["aim", "eigenvector"]

[signals.late_fridays]
weekdays = "fri"
hours = "22-1"
```"""

_COMMANDS = """# Commands

Every command takes `--workspace DIR`, after its name or before it; the later one wins. The default
is `TAXI_AIM_WORKSPACE`, or else `./taxi-aim-workspace`. Results go to standard output, progress and
warnings to standard error.

`-h` or `--help` explains any command. `taxi-aim --install-completion` lets Tab complete commands
and options in your shell, and `--show-completion` only prints the script for that.

| Status | Meaning |
|---|---|
| 0 | Done, or nothing to do |
| 1 | Failed, or the only news was a file to set aside; the warehouse is as it was |
| 2 | The command line is wrong |
| 3 | Published, but at least one file is set aside |"""


def pages() -> dict[str, str]:
    """The text of each generated page, by its file name."""
    blocks = {"tables.md": _tables(), "settings.md": _settings(), "commands.md": _commands()}
    note = "<!-- Written by `make docs`. -->"
    return {name: "\n\n".join([note, *each]) + "\n" for name, each in blocks.items()}


def _tables() -> Iterable[str]:
    yield _TABLES
    for name, table in all_tables().items():
        if "." not in name:
            yield f"## `{name}`\n\n{table.row}" + " A view." * (table.kind == "view")
            rows = [
                (f"`{key}`", kind.replace("_", " "), text)
                for key, (kind, text) in table.columns.items()
            ]
            yield _table(("Column", "Type", "Meaning"), rows)
    yield _OUTCOMES
    yield _table(
        ("Outcome", "Meaning"),
        [(f"`{key}`", text) for key, text in read_schema("outcomes").items()],
    )
    yield _EXPECTATIONS
    rows = [
        (suite, f"`{name}`", f"{'Hard' if each['hard'] else 'Soft'}. {each['meaning']}")
        for suite in (stage.suite for stage in STAGES if stage.suite)
        for name, each in read_schema(f"expectations/{suite}").items()
    ]
    yield _table(("Suite", "Expectation", "Meaning"), rows)


def _settings() -> Iterable[str]:
    yield _SETTINGS
    for name, section in all_sections().items():
        yield f"## `[{name}]`\n\n{_line(section.__doc__).replace('``', '`')}"
        defaults = to_jsonable_python(section())
        rows = [
            (
                f"`{key}`",
                "" if defaults[key] is None else f"`{json.dumps(defaults[key])}`",
                _line(field.description),
            )
            for key, field in section.model_fields.items()
        ]
        yield _table(("Setting", "Default", "Meaning"), rows)


def _commands() -> Iterable[str]:
    yield _COMMANDS
    group: Any = typer.main.get_command(command_line())
    for name, command in sorted(group.commands.items()):
        yield f"## `taxi-aim {name}`\n\n{command.help}"
        context = command.make_context(name, [], resilient_parsing=True)
        records = (
            each.get_help_record(context)
            for each in command.params
            if "--workspace" not in each.opts
        )
        if rows := [_argument(*record) for record in records if record]:
            yield _table(("Argument", "Meaning"), rows)


def _argument(name: str, meaning: str) -> tuple[str, str]:
    """Reword Typer's notation: it adds Python types to names, and writes ranges as formulas."""
    plain = re.sub(r"(\d+)<=x<=(\d+)", r"from \1 to \2", _line(meaning))
    name = re.sub(r" <(str|path|list.*)>", "", name).replace("<int range>", "<int>")
    return f"`{name}`", re.sub(r"x>=(\d+)", r"at least \1", plain)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in row)} |" for row in lines
    )


def _line(text: str | None) -> str:
    return " ".join((text or "").split())


if __name__ == "__main__":
    for file_name, text in pages().items():
        Path(__file__).with_name(file_name).write_text(text, encoding="utf-8")
