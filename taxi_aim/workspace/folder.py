"""Where things are in a workspace, its format version, and the lock that runs take turns on."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from taxi_aim.atomic import write_json
from taxi_aim.errors import WorkspaceError
from taxi_aim.store.layout import FORMAT, FORMAT_FILE

if TYPE_CHECKING:
    from taxi_aim.settings import Settings
    from taxi_aim.store.folder import Store

# A new workspace has these marks. One that lacks a mark keeps the setting of its own release.
_MARKS = {"routing": "learned", "timezone": "of the streets"}
_EARLIER_DEFAULTS = {
    "routing": ("routing", "weight", "length"),
    "timezone": ("reading", "timezone", "America/New_York"),
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workspace:
    """A workspace whose format this release can read."""

    root: Path

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """Open an existing workspace, and migrate it if an earlier release stored it.

        One that cannot be written stays as it is. What it has published can still be read.
        """
        workspace = cls(Path(folder).expanduser().resolve())
        if _read_format(workspace.root) < FORMAT and workspace.is_writable():
            from taxi_aim.store.migrations import migrate

            with workspace.lock():
                # Another command may have migrated it while this one waited for the lock.
                migrate(workspace.store, _read_format(workspace.root))
        return workspace

    @classmethod
    def create(cls, folder: Path | str) -> Self:
        """Open the workspace in a folder, or start one there."""
        root = Path(folder).expanduser().resolve()
        if root.exists() and not root.is_dir():
            raise WorkspaceError(f"{root} is a file: give --workspace a folder.")
        if not (root / FORMAT_FILE).exists():
            write_json(root / FORMAT_FILE, {"format": FORMAT, **_MARKS})
        return cls.open(root)

    @property
    def warehouse(self) -> Path:
        """The published DuckDB file."""
        return self.root / "warehouse.duckdb"

    @property
    def report(self) -> Path:
        """The report on what is published."""
        return self.root / "report.html"

    @property
    def announced_alerts(self) -> Path:
        """The alerts as they stood when a run last announced the new ones."""
        return self.root / "announced-alerts.parquet"

    @property
    def data_docs(self) -> Path:
        """The first page of Great Expectations' Data Docs."""
        return self.root / "data-docs" / "index.html"

    @property
    def downloads(self) -> Path:
        """Where files from TLC and OpenStreetMap go."""
        return self.root / "downloads"

    @property
    def live_runs(self) -> Path:
        """The folder in which runs show that they are alive."""
        return self.root / "live-runs"

    @property
    def store(self) -> "Store":
        """The outputs of all stages."""
        from taxi_aim.store.folder import Store

        return Store(self.root)

    def settings(self) -> "Settings":
        """Load its settings. It keeps the defaults that it began with, where those have changed."""
        from taxi_aim.settings import load_settings

        settings = load_settings(self.root)
        began_with = json.loads((self.root / FORMAT_FILE).read_bytes())
        for mark, (name, key, earlier) in _EARLIER_DEFAULTS.items():
            section = getattr(settings, name)
            if mark not in began_with and key not in section.model_fields_set:
                # It stays marked as not chosen, so that the user can be told of the new default.
                values = {**dict(section), key: earlier}
                kept = type(section).model_construct(section.model_fields_set, **values)
                settings = settings.model_copy(update={name: kept})
        return settings

    def name_of(self, path: Path) -> str:
        """Return the name by which a path is remembered: relative if it lies in the workspace."""
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()

    def path_of(self, name: str) -> Path:
        """Return the path that a remembered name stands for."""
        return self.root / Path(name).expanduser()

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Wait for other runs. The system releases the lock however its holder ends."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.root / "run.lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            _log.info("Waiting for another run on this workspace")
            lock.acquire(poll_interval=0.2)
        try:
            yield
        finally:
            lock.release()

    def is_busy(self) -> bool:
        """Tell whether a run holds the lock."""
        return is_locked(self.root / "run.lock")

    def is_writable(self) -> bool:
        """Tell whether this user may change it."""
        return os.access(self.root, os.W_OK)


def _read_format(root: Path) -> int:
    marker = root / FORMAT_FILE
    if not marker.is_file():
        raise WorkspaceError(
            f"{root} is not a workspace yet. Start one with `taxi-aim run` or `taxi-aim demo`,"
            " or name another with --workspace."
        )
    try:
        found = int(json.loads(marker.read_bytes())["format"])
    except (ValueError, KeyError, TypeError):
        found = 0
    if found < 1:
        raise WorkspaceError(f"{marker} is damaged: restore it from a backup.")
    if found > FORMAT:
        raise WorkspaceError(
            f"{root} has workspace format {found}, and this release of taxi-aim reads up to"
            f" format {FORMAT}. Upgrade taxi-aim, or use another --workspace."
        )
    return found


def is_locked(path: Path) -> bool:
    """Tell whether a living process holds a lock file."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(path, blocking=False):
            return False
    except Timeout:
        return True
