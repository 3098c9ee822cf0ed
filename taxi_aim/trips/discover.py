"""From the files, folders and globs that a user names to a list of trip files."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import is_hidden, unpacked_name
from taxi_aim.trips.table_formats import TableFormatError, replaced_files

# Those of the last two lines are taken up only so that the user hears that they are not read.
_ENDINGS = frozenset(
    {"", ".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".parquet", ".parq", ".pq", ".zip"}
    | {".xlsx", ".xls", ".7z", ".rar", ".tar", ".tgz", ".ods", ".orc", ".avro", ".arrow"}
    | {".feather", ".h5", ".pkl", ".rds", ".dta", ".jsonl", ".ndjson", ".gpx", ".lz4", ".snappy"}
)


def find_trip_files(patterns: Sequence[str]) -> list[Path]:
    """Return the sorted absolute paths that files, folders and globs stand for."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        for file in _expand(pattern):
            # A file that is reached twice, through a link, must not be counted twice.
            found.setdefault(file.resolve(), Path(os.path.abspath(file)))  # noqa: PTH100
    replaced = replaced_files(found.values())
    for pattern in patterns:
        if Path(os.path.abspath(pattern)) in replaced:  # noqa: PTH100
            raise TableFormatError(
                f"{pattern} lies in a Delta table, but is not one of its present files. Name the "
                "table's folder."
            )
    return sorted(set(found.values()) - replaced)


def may_hold_trips(name: PurePath) -> bool:
    """Tell whether a file in a folder or an archive is worth opening, by its name alone."""
    if is_hidden(name.name):
        return False
    ending = unpacked_name(name).suffix.lower()
    return ending in _ENDINGS or ending[1:].isdigit() or name.suffix.lower() == ".zip"


def refuse_blank(pattern: str) -> None:
    """Refuse an empty path, which would otherwise stand for the current folder."""
    if not pattern.strip():
        raise InputError("A path of trips is empty. Name a file, a folder or a glob.")


def _expand(pattern: str) -> list[Path]:
    refuse_blank(pattern)
    path = Path(os.path.expanduser(pattern))  # noqa: PTH111 - tolerates an unknown ~name
    if path.is_file():
        return [path]
    if path.is_dir():
        matches = [path]
    elif path.exists():
        raise InputError(f"{pattern} is not a regular file. Save the trips to a file and name it.")
    else:
        matches = [Path(match) for match in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
    if not matches:
        raise InputError(f"{pattern} does not exist or matches no file. Check the path.")
    matched = [file for match in matches for file in (_walk(match) if match.is_dir() else [match])]
    files = [file for file in matched if may_hold_trips(file) and file.is_file()]
    if not files:
        others = sorted({file.suffix for file in matched if not is_hidden(file.name)} - {""})
        only = f", only files that end in {', '.join(others[:5])}" if others else ""
        raise InputError(
            f"{pattern} holds no trip files{only}. "
            "Trips are read from Parquet or CSV, plain, gzipped or zipped."
        )
    return files


def _walk(folder: Path) -> Iterator[Path]:
    seen: set[Path] = set()
    for root, folders, names in os.walk(folder, onerror=_refuse, followlinks=True):
        real = Path(root).resolve()
        # A workspace inside the folder holds Parquet files of its own making.
        is_workspace = "warehouse.duckdb" in names and Path(root) != folder
        if real in seen or is_workspace:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        yield from (Path(root, name) for name in sorted(names))


def _refuse(error: OSError) -> None:
    cause = f"{error.filename} cannot be listed: {error.strerror}. Check its permissions."
    raise InputError(cause) from error
