"""Replacing a database that a GIS holds open, or has left in disorder."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from taxi_aim.errors import InputError
from taxi_aim.export.sqlite_file import replace_database


def opened(file):
    return closing(sqlite3.connect(file, isolation_level=None))


def database(file, word, rows):
    with opened(file) as connection:
        connection.execute("create table layer (word)")
        connection.executemany("insert into layer values (?)", [(word * 500,)] * rows)
    return file


def content(file):
    with opened(file) as connection:
        assert connection.execute("pragma integrity_check").fetchall() == [("ok",)]
        return dict(connection.execute("select substr(word, 1, 3), count(*) from layer group by 1"))


@pytest.fixture
def target(tmp_path):
    return database(tmp_path / "map?#%41.gpkg", "old", 5)


@pytest.fixture
def draft(tmp_path):
    return database(tmp_path / "draft.gpkg", "new", 20)


@pytest.mark.parametrize("journal", ["wal", "delete", "persist"])
def test_a_holder_sees_the_new_content_and_can_write_on(draft, target, tmp_path, journal):
    with opened(target) as holder:
        holder.execute(f"pragma journal_mode = {journal}")
        holder.execute("create table mine as select * from layer")

        replace_database(draft, target)

        assert content(shutil.copy(target, tmp_path / "copy.gpkg")) == {"new": 20}
        holder.execute("insert into layer values ('own')")
    assert content(target) == {"new": 20, "own": 1}


@pytest.mark.parametrize("journal", ["wal", "delete"])
def test_a_holder_in_the_middle_of_a_write_is_left_alone(draft, target, journal):
    with opened(target) as holder:
        holder.execute(f"pragma journal_mode = {journal}")
        holder.execute("begin")
        holder.execute("insert into layer values ('own')")

        with pytest.raises(InputError, match=r"locked.*Close it"):
            replace_database(draft, target, wait_s=0.01)

        holder.execute("commit")
    assert content(target) == {"old": 5, "own": 1}


def test_the_journal_of_a_deleted_file_is_not_applied_to_the_new_one(draft, target):
    with opened(target) as holder:
        holder.execute("pragma journal_mode = wal")
        holder.execute("create table mine as select * from layer")
        target.unlink()

        replace_database(draft, target)

        holder.execute("insert into layer values ('own')")
    assert content(target) == {"new": 20}


@pytest.mark.parametrize("kept_bytes", [0, 10, 5000])
def test_a_damaged_file_is_replaced(draft, target, kept_bytes):
    target.write_bytes(target.read_bytes()[:kept_bytes])
    replace_database(draft, target)
    assert content(target) == {"new": 20}
