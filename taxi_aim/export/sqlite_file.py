"""Replacing a SQLite database, such as a GeoPackage, that another program may hold open."""

import sqlite3
from contextlib import closing
from pathlib import Path

from taxi_aim.errors import InputError

_SIDE_FILES = ("-wal", "-shm", "-journal")


def replace_database(draft: Path, target: Path, *, wait_s: float = 5) -> None:
    """Give `target` the content of the database `draft`, whole or not at all.

    A rename would corrupt an open database, because SQLite applies the journal of the old file to
    whichever file has its name. So an existing database is overwritten through SQLite, whose locks
    its other users respect. Raises `InputError` if it stays locked for `wait_s`.
    """
    if target.is_file():
        try:
            _overwrite(draft, target, wait_s)
        except sqlite3.OperationalError as error:
            raise InputError(
                f"{target} cannot be replaced ({error}). Close it in the program that has it open,"
                " or export to another folder."
            ) from None
        except sqlite3.DatabaseError:
            pass  # It is damaged, or no database: there is nothing left to protect.
        else:
            return
    for ending in _SIDE_FILES:
        Path(f"{target}{ending}").unlink(missing_ok=True)
    draft.replace(target)


def _overwrite(draft: Path, target: Path, wait_s: float) -> None:
    with (
        closing(sqlite3.connect(draft)) as new,
        closing(sqlite3.connect(target, timeout=wait_s)) as old,
    ):
        new.backup(old, progress=_stop_if_locked)
        # Move the content out of the -wal file, so that a copy of the main file alone is whole.
        old.execute("pragma wal_checkpoint(truncate)")


def _stop_if_locked(status: int, _remaining: int, _total: int) -> None:
    """Raise on a lock, for which `backup` would otherwise wait without end."""
    if status in {sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED}:
        raise sqlite3.OperationalError("another program has locked it")
