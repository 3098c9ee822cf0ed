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


def without_moved_folders(
    workspace: Workspace, patterns: Iterable[str], before: Sources, now: Sources
) -> tuple[str, ...]:
    """Return the remembered inputs but for folders that have moved. Any other must be there.

    A folder has moved if all its counted files are found under other names `now`.
    """
    kept = []
    for pattern in patterns:
        folder = _folder_of(workspace, pattern, before)
        if folder is None or folder.exists():
            kept.append(pattern)
            continue
        counted = {
            name
            for name, source in before.items()
            if source.counted and source.stamp and workspace.path_of(name).is_relative_to(folder)
        }
        if not counted or counted & now.keys():
            raise InputError(
                f"{folder} is missing, and the workspace takes its trips from there. If it is on a"
                " share, mount that. If it has moved, name its new place to `taxi-aim run`. If it"
                " is gone for good, remove it from inputs.trips in"
                f" {workspace.root / SETTINGS_FILE}; its counts stay."
            )
    return tuple(kept)


def _folder_of(workspace: Workspace, pattern: str, known: Sources) -> Path | None:
    """Return the folder in which a pattern looks for files; None if it names one known file."""
    if pattern in known:
        return None
    # A name with such characters is a glob, unless files have been found in a folder of that name.
    if any(name.startswith(f"{pattern}/") for name in known):
        return workspace.path_of(pattern)
    plain = takewhile(lambda part: not set(part) & set("*?["), PurePosixPath(pattern).parts)
    return workspace.path_of(str(PurePosixPath(*plain)))
