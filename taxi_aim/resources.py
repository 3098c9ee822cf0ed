"""The files of sql/, schemas/ and deployments/, in a checkout and in an installation alike."""

from functools import cache
from pathlib import Path
from string import Template
from typing import Any

_PACKAGE = Path(__file__).resolve().parent


def resource(relative: str) -> Path:
    """The path of a shipped file or folder, such as ``schemas/tables``."""
    installed = _PACKAGE / "_files"
    return (installed if installed.is_dir() else _PACKAGE.parent) / relative


@cache
def read_schema(name: str) -> Any:  # noqa: ANN401 - each file has its own shape
    """The content of ``schemas/<name>.yaml``; shared between callers, so not to be changed."""
    import yaml

    text = resource(f"schemas/{name}.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))  # noqa: S506


def read_sql(name: str, /, **spliced: str) -> str:
    """The statement in ``sql/<name>.sql``, with each ``${key}`` replaced by ready SQL text.

    Values belong in ``$parameters``, which are left for DuckDB to bind. Splice only where a
    statement takes none, and pass all outside text through `quote_name` or `quote_text` first.
    """
    text = resource(f"sql/{name}.sql").read_text(encoding="utf-8")
    return Template(text).safe_substitute(spliced)


def quote_name(name: str) -> str:
    """A table or column name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def quote_text(text: str) -> str:
    """Text as an SQL string literal."""
    return "'" + text.replace("'", "''") + "'"


def literal_path(path: Path) -> str:
    """A path for DuckDB's readers, which would take ``*``, ``?`` and ``[`` as a pattern."""
    return "".join(f"[{char}]" if char in "*?[" else char for char in str(path))
