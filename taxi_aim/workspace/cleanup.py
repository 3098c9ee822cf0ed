"""Clearing outputs that nothing reads any more. Call these with the workspace locked."""

import os
import shutil
import time
from collections.abc import Collection, Iterable
from contextlib import suppress

from taxi_aim.atomic import UNFINISHED, remove
from taxi_aim.workspace.folder import Workspace


def retire(workspace: Workspace, names: Iterable[str]) -> None:
    """Start the clock on outputs that the warehouse is about to stop using."""
    for name in names:
        if (folder := workspace.path_of(name)).exists():
            os.utime(folder)


def clear_old_outputs(workspace: Workspace, in_use: Collection[str], keep_days: float) -> None:
    """Delete the outputs that have been out of use for longer than `keep_days`."""
    deadline = time.time() - keep_days * 86_400
    for folder in list(workspace.store.glob("*/*")):
        if workspace.name_of(folder) not in in_use and folder.stat().st_mtime < deadline:
            remove(folder)


def clear_unfinished(workspace: Workspace) -> None:
    """Delete what interrupted runs left half written."""
    drafts = f".*{UNFINISHED}*"
    patterns = (f"*/{drafts}", f"trees/*/{drafts}")
    left = [path for pattern in patterns for path in workspace.store.glob(pattern)]
    # Other commands write here without the lock, so their drafts get a while to finish.
    for path in workspace.root.glob(drafts):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - 60:
                left.append(path)
    for path in left:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)
