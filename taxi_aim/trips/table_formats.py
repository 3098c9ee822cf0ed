"""Folders of Parquet files in which a log says which of them are the table, as in Delta Lake."""

import os
from collections.abc import Iterable
from pathlib import Path, PurePath
from urllib.parse import unquote

from taxi_aim.errors import InputError, first_line

_DELTA_LOG = "_delta_log"
_EXPORT = "Export its rows as plain Parquet or CSV, and name that."


class TableFormatError(InputError):
    """A folder whose files cannot simply all be counted, because some may have been replaced."""


def replaced_files(files: Iterable[Path]) -> set[Path]:
    """Return those of some files, on disk or not, that a Delta table around them does not hold.

    Raises:
        TableFormatError: A file lies in a table whose rows cannot be told from its files alone.

    """
    tables: dict[Path, set[Path] | None] = {}
    replaced = set()
    for file in files:
        for folder in file.parents:
            if folder not in tables:
                tables[folder] = _current_files(folder)
            if (current := tables[folder]) is not None:
                if file not in current and _is_of_table(file.relative_to(folder)):
                    replaced.add(file)
                break
    return replaced


def refuse_packed_table(archive: Path, member: PurePath) -> None:
    """Refuse an archive with a member that shows it to hold such a table."""
    if _DELTA_LOG in member.parts:
        raise TableFormatError(
            f"{archive} holds a Delta table, which is not read inside an archive. Unpack it, and "
            "name its folder."
        )
    if ".hoodie" in member.parts or member.match("metadata/*.metadata.json"):
        raise TableFormatError(
            f"{archive} holds an Iceberg or Hudi table, which is not read. {_EXPORT}"
        )


def _is_of_table(inner: PurePath) -> bool:
    return inner.suffix == ".parquet" or _DELTA_LOG in inner.parts


def _current_files(folder: Path) -> set[Path] | None:
    """Return the files that make up the table in a folder; None if it holds no such table."""
    # These tests are false, and raise nothing, for a folder that may not be looked into.
    if os.path.isdir(folder / _DELTA_LOG):  # noqa: PTH112
        return _delta_files(folder)
    is_hudi = os.path.isdir(folder / ".hoodie")  # noqa: PTH112
    has_metadata = os.path.isdir(folder / "metadata")  # noqa: PTH112
    if is_hudi or (has_metadata and any(folder.glob("metadata/*.metadata.json"))):
        raise TableFormatError(
            f"{folder} is {'a Hudi' if is_hudi else 'an Iceberg'} table, which is not read: its "
            f"folder also keeps rows that were replaced. {_EXPORT}"
        )
    return None


def _delta_files(folder: Path) -> set[Path]:
    from deltalake import DeltaTable
    from deltalake.exceptions import DeltaError

    try:
        table = DeltaTable(folder)
        features = table.protocol().reader_features or []
        renames = table.metadata().configuration.get("delta.columnMapping.mode", "none") != "none"
        paths = table.get_add_actions().column("path").to_pylist()
    except (DeltaError, OSError, ValueError) as error:
        raise TableFormatError(
            f"{folder} is a Delta table whose log cannot be read ({first_line(error)}). {_EXPORT}"
        ) from None
    if renames or "deletionVectors" in features:
        feature = "column mapping" if renames else "deletion vectors"
        raise TableFormatError(
            f"{folder} is a Delta table with {feature}, which are not read. {_EXPORT}"
        )
    files = {folder / unquote(path) for path in paths}
    if absent := sorted(file for file in files if not file.is_file()):
        raise TableFormatError(
            f"{folder} is a Delta table that lacks its file {absent[0].name}. Copy all of it."
        )
    return files
