"""Which trip files there are, and which versions of them a run works on."""

import glob
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from taxi_aim.errors import InputError
from taxi_aim.store.job import Given
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.trips.table_formats import TableFormatError, replaced_files
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import DEMO_FOLDER, absolute
from taxi_aim.workspace.state import Source, Sources


class TripFile(NamedTuple):
    """A file to read, with the stamp that it had when its fingerprint was taken."""

    path: Path
    stamp: tuple[int, ...]

    def has_changed(self) -> bool:
        """Tell whether it has been written to since then."""
        return stamp_of(self.path)[:2] != self.stamp[:2]


def stamp_of(path: Path) -> tuple[int, ...]:
    """Return a file's size and times, which change whenever it is written. Empty if it is gone."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def list_files(
    workspace: Workspace, remembered: Sequence[str], given: Sequence[str], known: Sources
) -> dict[str, Path]:
    """List the files under all patterns, and those counted before.

    A pattern that was given now must match something. A remembered one need not.
    """
    paths = find_trip_files(given) if given else []
    counted = (workspace.path_of(name) for name, source in known.items() if source.counted)
    paths += [path for path in counted if path.is_file()]
    for pattern in remembered:
        path = workspace.path_of(pattern)
        if not path.exists() and not Path(pattern).expanduser().is_absolute():
            path = Path(glob.escape(str(workspace.root))) / pattern
        try:
            paths += find_trip_files([str(path)])
        except InputError as error:
            if isinstance(error, TableFormatError) or isinstance(error.__cause__, OSError):
                raise
    # A workspace may lie inside a folder of trips, and its own files are not inputs.
    own = [workspace.store.root, workspace.root / "prefect", workspace.data_docs.parent]
    if not any(DEMO_FOLDER in pattern for pattern in remembered):
        own.append(workspace.root / DEMO_FOLDER)
    files = [absolute(path) for path in paths]
    return {
        workspace.name_of(path): path
        for path in sorted(files)
        if not any(path.is_relative_to(folder) for folder in own)
    }


def without_replaced(workspace: Workspace, known: Sources) -> Sources:
    """Drop the files that a Delta table no longer holds. Other files of it have their trips now."""
    replaced = replaced_files(map(workspace.path_of, known))
    return {name: each for name, each in known.items() if workspace.path_of(name) not in replaced}


def by_seniority(sources: Sources) -> list[tuple[str, Source]]:
    """Return the files that are not forgotten, the counted ones first.

    In this order a new copy never displaces its original.
    """
    live = [(name, source) for name, source in sources.items() if source.status != "forgotten"]
    return sorted(live, key=lambda pair: (not pair[1].routed, pair[0]))


def versions_in_play(workspace: Workspace, sources: Sources) -> list[Given]:
    """List each file's content as it is now and as it was last counted, every content once.

    A content that no file on disk has any more is marked as gone. Refused ones are left out.
    """
    live, labels = by_seniority(sources), short_names(sources)
    on_disk = {
        source.content: TripFile(workspace.path_of(name), source.stamp)
        for name, source in reversed(live)
        if source.stamp and not source.refusal
    }
    versions: dict[str, Given] = {}
    for name, source in live:
        for content in (source.content, source.counted):
            if content and not (source.refusal and content == source.content):
                file = on_disk.get(content)
                version = Given(name, file, content, gone=not file, short_name=labels[name])
                versions.setdefault(content, version)
    return sorted(versions.values(), key=lambda version: version.name)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Return, for each file, the end of its path that tells it from the others."""
    parts = {name: PurePosixPath(name).parts for name in names}
    for depth in range(1, max(map(len, parts.values()), default=0)):
        short = {name: "/".join(steps[-depth:]) for name, steps in parts.items()}
        if len(set(short.values())) == len(short):
            return short
    return {name: name for name in parts}
