import pytest

from taxi_aim.errors import InputError
from taxi_aim.trips.discover import find_trip_files

TRIPS = ["a [1].csv", "b.CSV.gz", "sub/c.parquet", "sub/d.zip", "sub/part-00000"]
OTHERS = [
    ".a.csv",
    "e.csv.part",
    "f.tmp",
    "g.crdownload",
    "README.md",
    "map.png",
    ".git/h.csv",
    "sub/_SUCCESS",
    "work/warehouse.duckdb",
    "work/counts/i.parquet",
]


@pytest.fixture
def folder(tmp_path):
    for name in TRIPS + OTHERS:
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).touch()
    return tmp_path


def test_a_folder_gives_what_may_be_trips(folder):
    assert find_trip_files([str(folder)]) == [folder / name for name in TRIPS]


def test_a_glob_skips_the_same_files_and_paths_become_absolute(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert find_trip_files(["*.*"]) == [folder / name for name in TRIPS[:2]]
    assert find_trip_files(["s*/**/*.parquet"]) == [folder / "sub/c.parquet"]


def test_a_named_file_is_taken_whatever_its_name(folder):
    names = [folder / "a [1].csv", folder / "f.tmp"]
    assert find_trip_files(list(map(str, names))) == names


def test_a_file_reached_twice_counts_once(folder):
    (folder / "sub" / "loop").symlink_to(folder)
    (folder / "z.csv").symlink_to(folder / "a [1].csv")
    assert len(find_trip_files([str(folder), str(folder / "sub")])) == len(TRIPS)


@pytest.mark.parametrize("pattern", ["missing.csv", "*.tsv", "*.png", " "])
def test_a_pattern_without_trips_is_refused(folder, monkeypatch, pattern):
    monkeypatch.chdir(folder)
    with pytest.raises(InputError):
        find_trip_files([pattern])
