"""One file is read as trips, as a street table, as a graph and as signals."""

import csv
import gzip
import io
import lzma
import random
import zipfile
from dataclasses import replace

import duckdb
import polars as pl
import pytest
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.formats import content
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.spectral import LabelledGraph, read_graph, read_signals
from taxi_aim.streets.table_file import read_table
from taxi_aim.trips.read import trip_parts

HEADER = ["node", "pickup_at", "pickup_zone", "dropoff_zone", "distance_m", "note"]
IDS = ("Zoë", "a, b", "c")


def as_trips(file):
    settings = ReadingSettings(columns={"vendor": "node"}, max_unpacked_gb=0.001)
    with duckdb.connect() as connection:
        for _ in trip_parts(connection, file, settings, file.parent / "scratch"):
            rows = connection.sql("select vendor, distance_m from raw_trips").fetchall()
    return dict(rows)


def as_streets(file):
    table = read_table(file, set(HEADER))
    return dict(zip(table.frame["node"], table.numbers("distance_m", []), strict=True))


def as_graph(file):
    graph = read_graph(file, columns=("node", "pickup_zone"), weight="distance_m")
    return {node: w for node, w in zip(graph.node_ids, graph.matrix.sum(axis=1), strict=True) if w}


def as_signals(file):
    graph = LabelledGraph(sparse.eye_array(3, format="csr"), IDS)
    return dict(zip(IDS, read_signals(file, graph, names=["distance_m"]).values[:, 0], strict=True))


READERS = [as_trips, as_streets, as_graph, as_signals]


def written(values, separator=",", note="x"):
    text = io.StringIO()
    rows = (
        [node, "2013-01-15 10:00", 4, 7, value, note]
        for node, value in zip(IDS, values, strict=True)
    )
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows([HEADER, *rows])
    return text.getvalue()


def zipped(data, *others):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("t.csv", *others):
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("seed", range(25))
def test_all_readers_find_the_same_cells_and_numbers(tmp_path, seed):
    rng = random.Random(seed)
    values = rng.choice(
        [
            ["1500", "2250", "950"],
            ["1,500", "2,250", "950"],
            ["1.500", "2.250,0", "950,0"],
            ["1 500", "2'250.0", "9.5e2"],
        ]
    )
    note = rng.choice(["x", "", "two\nlines", 'the "Met"'])
    text = written(values, rng.choice(",;\t| "), note)
    text = rng.choice(["", "Export\n\n", "# by hand\n"]) + text + rng.choice(["", "\n", "# end\n"])
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    file = tmp_path / "t.csv"
    file.write_bytes(rng.choice([bytes, gzip.compress, lzma.compress, zipped])(data))
    for read in READERS:
        assert read(file) == dict(zip(IDS, [1500, 2250, 950], strict=True)), read


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(written("123").encode() + b"\n" * 2_000_000), "more than 0.001 GB"),
        (zipped(written("123").encode() + b"\n" * 2_000_000), "more than 0.001 GB"),
        (gzip.compress(written("123").encode())[:-9], "damaged or incomplete"),
        (b"\n \n", "is empty"),
        (b"<!DOCTYPE html><p>Access denied", "web page"),
        (zipped(b"", "[Content_Types].xml"), "spreadsheet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_all_readers_refuse_a_bad_file_with_the_cause(tmp_path, monkeypatch, read, data, cause):
    monkeypatch.setattr(content, "MEMORY_LIMIT", replace(content.MEMORY_LIMIT, max_bytes=1e6))
    (tmp_path / "t.csv").write_bytes(data)
    with pytest.raises(InputError, match=rf"t\.csv.*{cause}"):
        read(tmp_path / "t.csv")


@pytest.mark.parametrize("read", READERS)
def test_no_reader_guesses_a_number_that_can_be_read_in_two_ways(tmp_path, read):
    # As metres of a trip, 1.5 and 200,250 are as unlikely as each other.
    (tmp_path / "t.csv").write_text(written(["1,500", "200,250", "0"], "\t"), encoding="utf-8")
    with pytest.raises(InputError, match=r"t\.csv.*'1,500' in 'distance_m'.*\(1\.5 or 1500\)"):
        read(tmp_path / "t.csv")


def test_a_zip_that_is_read_into_memory_holds_one_file_of_data(tmp_path):
    (tmp_path / "one.zip").write_bytes(zipped(b"1 2\n", "README.txt", "__MACOSX/._t.csv"))
    (tmp_path / "two.zip").write_bytes(zipped(b"1 2\n", "u.csv"))
    assert content.read_bytes(tmp_path / "one.zip") == b"1 2\n"
    with pytest.raises(InputError, match=r"two\.zip holds several files"):
        content.read_bytes(tmp_path / "two.zip")


def test_binary_columns_of_a_street_table_come_as_hex(tmp_path):
    frame = pl.DataFrame(
        {"shape": [b"\x01\xff", None], "ways": [[1, 2], [3]], "box": [{"x": 1}] * 2}
    )
    frame.write_parquet(tmp_path / "t.parquet")
    assert read_table(tmp_path / "t.parquet", set()).frame.rows() == [
        ("01ff", "1;2", "(nested)"),
        (None, "3", "(nested)"),
    ]
