"""A large file that is read in haste gives the rows of a careful reading, or none."""

import random
import tempfile
import zipfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from taxi_aim.formats.archives import BLOCK_BYTES
from taxi_aim.formats.sample import Sampler, sample_lines
from taxi_aim.ingest.rows import screened_rows
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import haste
from taxi_aim.trips.table import MisjudgedError
from tests.town import Town, all_rows, town_trips

HEADER = b"vendor,pickup_time,dropoff_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,miles,note"
TRIPS = 10_000  # five stretches


@pytest.fixture(autouse=True, scope="module")
def small_stretches():
    with patch.object(haste, "STRETCH_BYTES", BLOCK_BYTES - 1000):
        yield


def lines(time="2013-05-{day:02} 10:{minute:02}:07"):
    draw = random.Random(0)

    def line(number):
        day, minute = 1 + number * 28 // TRIPS, draw.randrange(50)
        times = (time.format(day=day, minute=each) for each in (minute, minute + 9))
        ends = (f"{degrees + draw.random() / 50:.6f}" for degrees in (40.7, -74, 40.7, -74))
        vendor = "CMT" if number < 0.8 * TRIPS else "VTS"
        return ",".join([vendor, *times, *ends, "1.5", "some words on this trip"]).encode()

    return [HEADER, *map(line, range(TRIPS))]


def write(folder, text, form):
    if form == "csv":
        (file := Path(folder, "trips.csv")).write_bytes(text)
        return file
    with zipfile.ZipFile(file := Path(folder, "trips.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trips.csv", text)
    return file


def read(file, *, hasty):
    rows, parts = Counter(), []
    for part, chunk in screened_rows(file, ReadingSettings(), CleaningSettings(), 2, hasty=hasty):
        rows.update(zip(*(column.tolist() for column in chunk), strict=True))
        parts.append(part)
    assert all(part is parts[0] for part in parts)
    return rows, parts[0]


DIRT = st.sampled_from(
    [
        *(b"", b",,,,,,,,", b"# a remark", b"CMT,2013-05-01 10:00:00", HEADER),
        b"NULL,2013-05-01 10:00 PM,1 May 2013 22:09,40.71 ,-74.0,N/A,-74,1 234,",
        b"CMT,2013-05-01 10:00:00,2013-05-01 10:09:00,40.71,-74,40.72,-74,1.5,x,and,more",
    ]
)


@settings(max_examples=4, phases=[Phase.generate])
@given(
    st.dictionaries(st.integers(2000, TRIPS), DIRT, min_size=5),
    st.sampled_from([b"\n", b"\r\n"]),
    st.booleans(),
)
@pytest.mark.parametrize("form", ["csv", "zip"])
def test_dirty_rows_need_no_second_reading(form, dirt, line_end, is_ended):
    rows = lines()
    for at, line in dirt.items():
        rows.insert(at, line)
    with tempfile.TemporaryDirectory() as folder:
        file = write(folder, line_end.join(rows) + line_end * is_ended, form)
        careful = read(file, hasty=False)
        assert read(file, hasty=True) == careful
    assert careful[0].total() >= TRIPS


def with_late(line):
    return [*lines()[:-50], line, *lines()[-50:]]


LATE = b"CMT,2013-05-01 10:00:00,2013-05-01 10:09:00,40.71,-74,40.72,-74,1.5,"
SURPRISES = {
    "another encoding": (with_late(LATE + b"caf\xe9"), {"csv", "zip"}),
    "an open quote": (with_late(LATE + b'"open'), {"csv", "zip"}),
    "a first quote": (with_late(b'"CMT"' + LATE[3:]), {"csv"}),
    "another header": (with_late(HEADER.replace(b"pickup_time", b"pickup_at")), {"csv", "zip"}),
    "a cut last line": ([*lines(), LATE[:50]], {"zip"}),
    "dates that only all rows settle": (lines("{day:02}/05/2013 10:{minute:02}:07"), {"zip"}),
    "times that may be rounded": (lines("2013-05-{day:02} 10:00:00"), {"zip"}),
}


@pytest.mark.parametrize("form", ["csv", "zip"])
@pytest.mark.parametrize("surprise", SURPRISES)
def test_what_the_beginning_does_not_show_is_never_misread(tmp_path, surprise, form):
    rows, misjudged = SURPRISES[surprise]
    file = write(tmp_path, b"\n".join(rows), form)
    if form in misjudged:
        with pytest.raises(MisjudgedError):
            read(file, hasty=True)
    else:
        assert read(file, hasty=True) == read(file, hasty=False)


def test_a_zip_is_never_on_disk_as_a_whole(tmp_path, monkeypatch):
    text = b"\n".join(lines() + lines()[1:] * 2)
    file = write(tmp_path, text, "zip")
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    sizes = [
        sum(each.stat().st_size for each in scratch.rglob("*") if each.is_file())
        for _ in screened_rows(file, ReadingSettings(), CleaningSettings(), 1, hasty=True)
    ]
    assert 0 < max(sizes) < len(text) / 3
    assert not list(scratch.iterdir())


@given(st.integers(0, 400_000), st.integers(1000, 90_000))
def test_passing_bytes_give_the_sample_of_their_file(size, step):
    text = "".join(f"line {number}\n" for number in range(40_000)).encode()[:size]
    sampler = Sampler(size)
    assert b"".join(sampler.watch(text[at : at + step] for at in range(0, size, step))) == text
    with tempfile.TemporaryDirectory() as folder:
        assert sampler.sample() == sample_lines(write(folder, text, "csv"))
    assert sampler.is_complete


def test_a_run_reads_a_misjudged_file_again(flows, tmp_path):
    town = Town(tmp_path)
    text = town_trips(6, 400).write_csv(datetime_format="%F %T").encode() + b"caf\xe9\n"
    assert len(text) > 3 * BLOCK_BYTES
    file = write(tmp_path, text, "zip")
    tables = []
    for name, stretch in (("hasty", BLOCK_BYTES), ("careful", len(text))):
        (workspace := tmp_path / name).mkdir()
        (workspace / "taxi-aim.toml").write_text("[routing]\nweight = 'length'")
        with patch.object(haste, "STRETCH_BYTES", stretch):
            flows.run_pipeline(workspace, [str(file)], str(town.streets))
        tables.append(all_rows(workspace))
    assert tables[0] == tables[1]
