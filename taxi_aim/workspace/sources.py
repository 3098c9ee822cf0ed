"""Which trip files there are, and which of them are new or changed."""

import glob
import logging
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath

from taxi_aim.errors import InputError
from taxi_aim.trips.discover import find_trip_files
from taxi_aim.workspace.fingerprint import fingerprint_files
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import DEMO_FOLDER, absolute
from taxi_aim.workspace.state import Source

_log = logging.getLogger(__name__)


def stamp_of(path: Path) -> tuple[int, ...]:
    """What changes whenever a file is written to; empty if it is not there."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def list_files(
    workspace: Workspace,
    remembered: Sequence[str],
    given: Sequence[str],
    known: Mapping[str, Source],
) -> dict[str, Path]:
    """The files under all patterns, and those counted before. Only a given pattern must match."""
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
            # Files may be deleted to save space, but a folder that is gone may be a lost mount.
            emptied = path.is_dir() or any(char in pattern for char in "*?[")
            if isinstance(error.__cause__, OSError) or not (emptied or pattern in known):
                _log.warning("A remembered input is passed over: %s", error)
    # A workspace may lie inside a folder of trips, and its own files are not inputs.
    own = [workspace.store, workspace.root / "prefect", workspace.data_docs.parent]
    if not any(DEMO_FOLDER in pattern for pattern in remembered):
        own.append(workspace.root / DEMO_FOLDER)
    files = [absolute(path) for path in paths]
    return {
        workspace.name_of(path): path
        for path in sorted(files)
        if not any(path.is_relative_to(folder) for folder in own)
    }


def take_stock(
    known: Mapping[str, Source],
    files: Mapping[str, Path],
    named: Collection[str],
    settle_s: float,
    threads: int,
) -> dict[str, Source]:
    """Bring the known files up to date; a deleted one stays if it has been counted.

    A file that is `named` is taken even if it was forgotten. One that was written to within
    `settle_s` seconds is left as it was known.
    """
    sources = {
        name: source.model_copy()
        for name, source in known.items()
        if name in files or source.counted
    }
    for name, path in files.items():
        source = sources.setdefault(name, Source())
        if source.status == "forgotten" and name in named:
            source.status = "waiting"
        if (stamp := stamp_of(path)) != source.stamp:
            _read_again(source, path, stamp, settle_s, threads)
    # A file that was renamed or moved lives on under its new name.
    present = {sources[name].content for name in files if sources[name].status != "forgotten"}
    for name in sources.keys() - files.keys():
        if sources[name].counted in present:
            del sources[name]
        else:
            sources[name].stamp, sources[name].content = (), sources[name].counted
    return dict(sorted(sources.items()))


def forget(
    workspace: Workspace, sources: Mapping[str, Source], patterns: Iterable[str]
) -> list[str]:
    """Stop counting files, all that lie in folders, or what globs match; copies go with them."""
    chosen: set[str] = set()
    for pattern in patterns:
        wanted = [absolute(pattern), workspace.path_of(pattern)]
        paths = {name: workspace.path_of(name) for name in sources}
        matches = {name for name in paths if any(map(paths[name].is_relative_to, wanted))}
        matches = matches or {name for name in paths if paths[name].match(pattern)}
        if not matches:
            raise InputError(
                f"{pattern} is not in this workspace. `taxi-aim status` lists what is."
            )
        chosen |= matches
    contents = {sources[name].counted for name in chosen} - {None}
    chosen |= {name for name, source in sources.items() if source.counted in contents}
    for name in chosen:
        source = sources[name]
        source.status, source.counted, source.reason = "forgotten", None, None
        source.rows = source.routed = 0
    return sorted(chosen)


def _read_again(
    source: Source, path: Path, stamp: tuple[int, ...], settle_s: float, threads: int
) -> None:
    # The time of the last status change, unlike that of modification, cannot be set by a copy.
    if not stamp or time.time() - stamp[-1] / 1e9 < settle_s:
        if source.status != "forgotten":
            source.stamp, source.content = (), None
            source.status, source.reason = "waiting", "It is still being written."
        return
    try:
        content = fingerprint_files([path], threads)
    except OSError as error:
        source.stamp, source.content = (), None
        source.status, source.reason = "set_aside", f"{path} cannot be read: {error.strerror}."
        return
    if content != source.content:
        source.status = "waiting"
    source.stamp, source.content = stamp, content


def short_names(names: Iterable[str]) -> dict[str, str]:
    """For each file, the end of its path that tells it from the others."""
    parts = {name: PurePosixPath(name).parts for name in names}
    for depth in range(1, max(map(len, parts.values()), default=0)):
        short = {name: "/".join(each[-depth:]) for name, each in parts.items()}
        if len(set(short.values())) == len(short):
            return short
    return {name: name for name in parts}
