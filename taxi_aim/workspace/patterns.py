"""Which of the known trip files a user means."""

from collections.abc import Iterable
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.nearest import did_you_mean
from taxi_aim.trips.discover import refuse_blank
from taxi_aim.workspace.files import short_names
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import absolute


def match_names(workspace: Workspace, names: Iterable[str], patterns: Iterable[str]) -> set[str]:
    """Return the known files that some files, folders or globs stand for. Each must match one."""
    paths = {name: workspace.path_of(name) for name in names}
    chosen: set[str] = set()
    for pattern in patterns:
        refuse_blank(pattern)
        wanted = [absolute(pattern), workspace.path_of(pattern)]
        matches = {name for name in paths if any(map(paths[name].is_relative_to, wanted))}
        if not matches and Path(pattern).parts:
            matches = {name for name in paths if paths[name].match(pattern)}
        if not matches:
            raise InputError(
                f"{pattern} is not in this workspace.{_guess(pattern, paths)} `taxi-aim status`"
                " lists what is."
            )
        chosen |= matches
    return chosen


def _guess(pattern: str, names: Iterable[str]) -> str:
    """Compare only the ends of the paths, as the folders that all share would make all alike."""
    short = short_names(names).values()
    depth = max((len(Path(name).parts) for name in short), default=1)
    return did_you_mean(str(Path(*Path(pattern).parts[-depth:])), short)
