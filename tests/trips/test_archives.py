import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import duckdb
import polars as pl
import pyarrow as pa
import pytest

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.read import damage_reported, trip_parts

HEADER = b"medallion,pickup_at,pickup_zone,dropoff_zone\n"
ROW = b"5EC2E7,2013-01-15 10:00:00,4,7\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def parquet(text, **options):
    content = io.BytesIO()
    pl.read_csv(text, try_parse_dates=True).write_parquet(content, **options)
    return content.getvalue()


def test_a_zip_gives_each_member_that_holds_trips(read):
    members = {
        "b.parquet": parquet(HEADER + ROW * 2),
        "a.csv": HEADER + ROW,
        "__MACOSX/._a.csv": b"\0\5",
        "README": b"Trips.\n",
        "map.png": b"\x89PNG",
        "inner.zip": zipped({"c.csv": HEADER + ROW * 4}),
    }
    reading = read(zipped(members), "all.zip")
    names = ["all.zip/a.csv", "all.zip/b.parquet", "all.zip/inner.zip/c.csv"]
    assert [part.name for part in reading.parts] == names
    assert len(reading.rows) == 7
    assert "README" in reading.notes


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, lzma.compress, lambda text: pa.compress(text, "zstd", asbytes=True), parquet],
)
def test_the_content_decides_not_the_name(read, pack):
    assert len(read(pack(HEADER + ROW * 3), "trips.csv").rows) == 3


def test_nothing_is_left_in_scratch_when_the_reader_is_closed_early(tmp_path):
    (tmp_path / "t.zip").write_bytes(zipped({"a.csv": HEADER + ROW, "b.csv": HEADER + ROW}))
    parts = trip_parts(duckdb.connect(), tmp_path / "t.zip", ReadingSettings(), tmp_path / "s")
    next(parts)
    assert list((tmp_path / "s").iterdir())
    parts.close()
    assert not list((tmp_path / "s").iterdir())


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.csv", b"", "empty"),
        ("t.csv", b"\xef\xbb\xbf\r\n \n", "empty"),
        ("t.csv", HEADER, "no rows"),
        ("t.csv.gz", gzip.compress(b""), "empty"),
        ("t.csv.gz", gzip.compress(HEADER + ROW * 99)[:-9], "incomplete"),
        ("t.zip", zipped({"a.csv": HEADER + ROW})[:-30], "incomplete"),
        ("t.parquet", parquet(HEADER + ROW)[:-30], "incomplete"),
        ("t.parquet", b"not what it says", "damaged"),
        ("t.csv", bytes(range(256)) * 9, "damaged"),
        ("t.csv", b"<!DOCTYPE html><p>Access denied", "web page"),
        ("t.csv", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("t.gz", gzip.compress(gzip.compress(gzip.compress(gzip.compress(HEADER)))), "packed more"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_by_name(read, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}") as refusal:
        read(content, name)
    assert not isinstance(refusal.value, NotTripsError)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (zipped({"[Content_Types].xml": b""}), "Save it as CSV"),
        (b"7z\xbc\xaf\x27\x1c", "Unpack it"),
        (
            b"Columns\n\nThe header is\n"
            + HEADER
            + b"and a row is\n"
            + ROW
            + b"Times are local.\n",
            "not a table",
        ),
    ],
    ids=["spreadsheet", "7z", "readme"],
)
def test_what_often_lies_beside_trips_can_be_skipped(read, content, advice):
    with pytest.raises(NotTripsError, match=advice):
        read(content, "beside")


def test_damage_deep_in_a_parquet_file_is_reported(read, tmp_path):
    rows = b"".join(b"x,2013-01-15 10:00:00,%d,7\n" % zone for zone in range(60_000))
    content = bytearray(parquet(HEADER + rows, row_group_size=10_000, compression="snappy"))
    content[len(content) // 2 : len(content) * 3 // 4] = b"\xff" * (
        len(content) * 3 // 4 - len(content) // 2
    )
    with pytest.raises(InputError, match="damaged"), damage_reported(tmp_path):
        read(bytes(content))


def test_the_unpacked_size_is_limited(read):
    text = HEADER + ROW * 50_000
    for packed in (gzip.compress(text), zipped({"a.csv": text})):
        with pytest.raises(InputError, match="max_unpacked_gb"):
            read(packed, max_unpacked_gb=0.001)


def test_a_long_line_within_the_limit_is_read(read):
    assert len(read(HEADER + ROW * 3 + b"x" * 900_000 + ROW + ROW).rows) == 5


CAPPED = """
import resource, sys, duckdb, psutil
from pathlib import Path
from taxi_aim.errors import InputError
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.read import trip_parts

connection = duckdb.connect()
cap = psutil.Process().memory_info().vms + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in map(Path, sys.argv[1:]):
    try:
        next(trip_parts(connection, path, ReadingSettings(max_unpacked_gb=0.3), path.parent))
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_files_past_the_limits_are_refused_within_200_mb(tmp_path):
    start = HEADER + ROW * 10_000
    with (tmp_path / "line.csv").open("wb") as file:
        file.write(start)
        file.truncate(3_000_000_000)
    (tmp_path / "line.gz").write_bytes(gzip.compress(start) + gzip.compress(b"x" * 10**7) * 300)
    (tmp_path / "rows.gz").write_bytes(gzip.compress(start) + gzip.compress(ROW * 300_000) * 300)
    files = [tmp_path / name for name in ("line.csv", "line.gz", "rows.gz")]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], capture_output=True, text=True, check=True
    )
    first, second, third = run.stdout.splitlines()
    assert "line of more than 1,000,000 bytes" in first
    assert "line of more than 1,000,000 bytes" in second
    assert "more than 0.3 GB" in third
