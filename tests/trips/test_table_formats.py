"""Folders in which a log says which files are the table."""

import shutil

import pyarrow as pa
import pytest
from deltalake import DeltaTable, write_deltalake

from taxi_aim.errors import InputError
from taxi_aim.trips.discover import find_trip_files


def write(folder, count, **options):
    rows = {"pickup_at": ["2021-07-01 08:31:09"] * count, "pickup_zone": [1] * count}
    rows |= {"dropoff_zone": [2] * count, "city": ["St. Pölten: 100%"] * count}
    write_deltalake(folder, pa.table(rows), **options)


@pytest.fixture
def table(tmp_path):
    write(tmp_path / "trips", 3, partition_by=["city"])
    write(tmp_path / "trips", 2, mode="overwrite")
    DeltaTable(tmp_path / "trips").create_checkpoint()
    write(tmp_path / "trips", 5, mode="append")
    return tmp_path / "trips"


@pytest.mark.parametrize("pattern", ["", "..", "**/*.parquet", "city=*"])
def test_only_the_present_files_of_a_delta_table_are_found(table, read, pattern):
    files = find_trip_files([str(table / pattern)])
    assert sorted(len(read(file).rows) for file in files) == [2, 5]


def test_a_removed_file_is_refused_when_it_is_named(table):
    (removed,) = set(table.glob("city=*/*.parquet")) - set(find_trip_files([str(table)]))
    with pytest.raises(InputError, match="Delta table, but is not one of its present files"):
        find_trip_files([str(removed)])


def test_a_table_that_is_not_read_is_refused_by_its_name(table, read, tmp_path):
    with pytest.raises(InputError, match=r"holds a Delta table.*Unpack it"):
        read(tmp_path / shutil.make_archive(tmp_path / "packed", "zip", table))
    write(tmp_path / "marked", 1, configuration={"delta.enableDeletionVectors": "true"})
    (tmp_path / "iceberg/metadata").mkdir(parents=True)
    for name in ("metadata/v1.metadata.json", "a.parquet"):
        (tmp_path / "iceberg" / name).touch()
    find_trip_files([str(table)])[0].unlink()
    causes = {
        "marked": "deletion vectors",
        "iceberg": "an Iceberg table",
        "trips": "lacks its file",
    }
    for folder, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            find_trip_files([str(tmp_path / folder)])
