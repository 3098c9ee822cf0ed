"""The real files, against a plain reading of the same lines with Python's csv module."""

import csv
from datetime import datetime, timedelta

import polars as pl
import pytest

from taxi_aim.errors import NotTripsError

ISO = datetime.fromisoformat
FOIL = (5, 6, 11, 10, 13, 12, None, None, 9, 2)
YELLOW_2010 = (1, 2, 6, 5, 10, 9, None, None, 4, 0)
GREEN = (1, 2, 6, 5, 8, 7, None, None, 10, 0)


def clock(form):
    return lambda text: datetime.strptime(text, form)


def epoch(text):
    return datetime(1970, 1, 1) + timedelta(seconds=int(text))


# The file, its layout, how it writes times, and the position of each column of raw_trips.
LAYOUTS = [
    ("azure_open_datasets_yellow", "Azure Open Datasets", ISO, (1, 2, 8, 7, 10, 9, 5, 6, 4, 0)),
    ("bigquery_export_2018_zones", "BigQuery with zones", ISO, (1, 2, *[None] * 4, 15, 16, 4, 0)),
    (
        "bigquery_ml_course_headerless",
        "Google ML course",
        clock("%Y-%m-%d %H:%M:%S UTC"),
        (1, None, 3, 2, 5, 4, *[None] * 4),
    ),
    ("chicago_taxi_tfx", "Chicago taxi trips", epoch, (5, None, 6, 7, 8, 9, None, None, 10, None)),
    ("debs2015_headerless", "DEBS 2015 challenge", ISO, (2, 3, 7, 6, 9, 8, None, None, 5, None)),
    ("illinois_foil_2010-01_head", "FOIL trip_data", ISO, FOIL),
    ("socrata_green_2015", "NYC Open Data green", clock("%m/%d/%Y %I:%M:%S %p"), GREEN),
    ("tlc_yellow_2013-01", "TLC yellow 2010-2014", ISO, YELLOW_2010),
    ("tlc_yellow_2015-01", "TLC yellow 2015-2016", ISO, YELLOW_2010),
    ("trip_data_12_every1000", "FOIL trip_data", ISO, FOIL),
    ("trip_data_6_every1000", "FOIL trip_data", ISO, FOIL),
    (
        "whong_excel_cr",
        "FOIL extract from a spreadsheet",
        clock("%m/%d/%y %H:%M"),
        (1, 2, 5, 4, 7, 6, *[None] * 4),
    ),
    ("whong_trip_data_crlf", "FOIL trip_data", ISO, FOIL),
]


def lines_of(path):
    return [row for row in csv.reader(path.read_text().splitlines()) if row]


def plain(row, time, positions):
    kinds = (time, time, *[float] * 4, int, int, lambda miles: float(miles) * 1609.344, str)
    return tuple(
        kind(row[at]) if at is not None and row[at] else None
        for kind, at in zip(kinds, positions, strict=True)
    )


@pytest.mark.parametrize(
    ("name", "layout", "time", "positions"), LAYOUTS, ids=[row[0] for row in LAYOUTS]
)
def test_every_row_of_a_public_layout_is_read(reference_data, read, name, layout, time, positions):
    path = reference_data / "trips" / "layouts" / f"{name}.csv"
    lines = lines_of(path)[0 if "headerless" in name else 1 :]
    expected = [plain(row, time, positions) if row[1:] else (None,) * 10 for row in lines]
    reading = read(path)
    rows = reading.rows
    if "chicago" in name:
        seconds = (rows["dropoff_at"] - rows["pickup_at"]).dt.total_seconds()
        stated = pl.Series([int(row[15]) if row[15] else None for row in lines])
        assert set((seconds - stated).drop_nulls()) <= {0, 3600, -3600}
        assert (seconds != stated).sum() <= 3  # trips over a change of the clocks
        assert seconds.null_count() == stated.null_count()
        rounded = pl.Series([row[0] for row in expected])
        moved_s = (rows["pickup_at"] - rounded).dt.total_seconds()
        assert (moved_s.abs() > 450).sum() <= 3  # starts beside a change of the clocks
        assert moved_s.std() == pytest.approx(900 / 12**0.5, rel=0.03)
        rows = rows.with_columns(pickup_at=rounded, dropoff_at=None)
    assert reading.part.layout == layout
    assert rows.rows() == expected


def test_no_public_layout_is_left_untested(reference_data):
    tested = {row[0] for row in LAYOUTS} | {"whong_trip_fare", "tlc_green_2024-01_zones_only"}
    assert {path.stem for path in (reference_data / "trips" / "layouts").iterdir()} == tested


def test_the_fare_table_is_refused_for_having_no_places(reference_data, read):
    with pytest.raises(NotTripsError, match=r"whong_trip_fare.*no coordinates, no zones"):
        read(reference_data / "trips" / "layouts" / "whong_trip_fare.csv")


def test_parquet_with_zones(reference_data, read):
    path = reference_data / "trips" / "layouts" / "tlc_green_2024-01_zones_only.parquet"
    reading = read(path)
    expected = pl.read_parquet(path).select("lpep_pickup_datetime", "PULocationID", "DOLocationID")
    assert reading.rows.select("pickup_at", "pickup_zone", "dropoff_zone").rows() == expected.rows()
    assert (reading.part.has_coordinates, reading.part.has_zones) == (False, True)


@pytest.mark.parametrize(
    ("folder", "year", "located"),
    [("yellow_2010_2013", 2010, True), ("yellow_2019_zones", 2019, False)],
)
def test_columns_without_values_do_not_count(reference_data, read, folder, year, located):
    part = read(reference_data / "trips" / folder / f"year={year}/month=1/part-0.parquet").part
    assert (part.has_coordinates, part.has_zones) == (located, not located)


def test_the_head_of_every_tlc_month_is_read_up_to_its_cut_line(reference_data, read):
    paths = sorted((reference_data / "trips" / "tlc_csv_heads").iterdir())
    assert len(paths) == 137
    for path in paths:
        green = path.name.startswith("green")
        positions = GREEN if green else YELLOW_2010
        if path.stem[-7:] >= "2016-07":
            positions = (1, 2, *[None] * 4, *((5, 6, 8) if green else (7, 8, 4)), 0)
        *whole, last = lines_of(path)[1:]
        *rows, last_read = read(path).rows.rows()
        assert rows == [plain(row, ISO, positions) for row in whole], path.name
        if last_read != (None,) * 10:
            assert len(last) > max(at or 0 for at in positions) + 1, path.name
            assert last_read == plain(last, ISO, positions), path.name


@pytest.mark.parametrize(
    "name",
    [
        "zones/taxi_zone_lookup.csv",
        "zones/taxi_zones.zip",
        "zones/taxi_zones.geojson",
        "trips/yellow_daily_totals_2010_2013.csv",
        "streets/manhattan/nodes.csv",
        "streets/manhattan/edges.csv",
        "streets/new_york/edges.csv",
        "streets/manhattan_mit/points.csv",
        "SOURCES.tsv",
    ],
)
def test_other_files_are_not_trips(reference_data, read, name):
    with pytest.raises(NotTripsError):
        read(reference_data / name)
