"""Remembered folders of trips that are not there.

Files may be deleted to save space. A folder that is gone may be a share that is not mounted, and a
schedule that passed over it would look healthy while it takes up nothing.
"""

from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path, PurePosixPath

from taxi_aim.errors import InputError
from taxi_aim.settings.file import SETTINGS_FILE
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Sources


def lost_folders(workspace: Workspace, patterns: Iterable[str], known: Sources) -> dict[str, Path]:
    """Return the remembered inputs whose folder is missing, each with that folder."""
    folders = {pattern: _folder_of(workspace, pattern, known) for pattern in patterns}
    return {pattern: path for pattern, path in folders.items() if path and not path.exists()}


def within(workspace: Workspace, sources: Sources, folders: Iterable[Path]) -> Sources:
    """Return the files that lie, or lay, in some folders."""
    folders = list(folders)
    return {
        name: source
        for name, source in sources.items()
        if any(map(workspace.path_of(name).is_relative_to, folders))
    }


def has_moved(held: Sources, arrived: Sources) -> bool:
    """Tell whether a file that a lost folder `held` is among those of a newly named folder."""
    counted = {source.counted for source in held.values()} - {None}
    return any(source.content in counted for source in arrived.values())


def missing(workspace: Workspace, folders: Iterable[Path]) -> InputError:
    """Return the error that names some lost folders."""
    return InputError(
        f"{', '.join(map(str, folders))} is missing, and the workspace takes its trips from there."
        " If it is on a share, mount that. If it has moved, name its new place to `taxi-aim run`."
        f" If it is gone for good, remove it from inputs.trips in {workspace.root / SETTINGS_FILE};"
        " its counts stay."
    )


def _folder_of(workspace: Workspace, pattern: str, known: Sources) -> Path | None:
    """Return the folder in which a pattern looks for files; None if it names one known file."""
    if pattern in known:
        return None
    # A name with such characters is a glob, unless files have been found in a folder of that name.
    if workspace.path_of(pattern).exists() or any(name.startswith(f"{pattern}/") for name in known):
        return workspace.path_of(pattern)
    plain = takewhile(lambda part: not set(part) & set("*?["), PurePosixPath(pattern).parts)
    return workspace.path_of(str(PurePosixPath(*plain)))
