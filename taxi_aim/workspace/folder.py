"""Where things are in a workspace, its format version, and the lock that runs take turns on."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from taxi_aim.atomic import write_json
from taxi_aim.errors import WorkspaceError

FORMAT = 1

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workspace:
    """A workspace whose format this release can read."""

    root: Path

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """An existing workspace."""
        root = Path(folder).expanduser().resolve()
        marker = root / "format.json"
        if not marker.is_file():
            raise WorkspaceError(
                f"{root} is not a workspace yet. Start one with `taxi-aim run` or `taxi-aim demo`,"
                " or name another with --workspace."
            )
        try:
            found = int(json.loads(marker.read_bytes())["format"])
        except (ValueError, KeyError, TypeError) as error:
            raise WorkspaceError(f"{marker} is damaged: restore it from a backup.") from error
        if found > FORMAT:
            raise WorkspaceError(
                f"{root} has workspace format {found}, and this release of taxi-aim reads up to"
                f" format {FORMAT}. Upgrade taxi-aim, or use another --workspace."
            )
        return cls(root)

    @classmethod
    def create(cls, folder: Path | str) -> Self:
        """The workspace in a folder, which is made if need be."""
        root = Path(folder).expanduser().resolve()
        if root.exists() and not root.is_dir():
            raise WorkspaceError(f"{root} is a file: give --workspace a folder.")
        if not (root / "format.json").exists():
            write_json(root / "format.json", {"format": FORMAT})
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
    def data_docs(self) -> Path:
        """The first page of Great Expectations' Data Docs."""
        return self.root / "data-docs" / "index.html"

    @property
    def downloads(self) -> Path:
        """Where files from TLC and OpenStreetMap go."""
        return self.root / "downloads"

    @property
    def store(self) -> Path:
        """The outputs of all stages, each in an immutable folder named for its inputs."""
        return self.root / "taxi-aim-store"

    def name_of(self, path: Path) -> str:
        """How a path is remembered: relative if it is inside, so that it moves with the rest."""
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()

    def path_of(self, name: str) -> Path:
        """The path that a remembered name stands for."""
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
        """Whether a run holds the lock."""
        return is_locked(self.root / "run.lock")


def is_locked(path: Path) -> bool:
    """Whether a living process holds a lock file."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(path, blocking=False):
            return False
    except Timeout:
        return True
