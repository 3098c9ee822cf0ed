from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from scipy.spatial import KDTree

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import CoverageSettings, StreetSettings
from taxi_aim.streets.geometry import in_space
from taxi_aim.streets.read import read_network
from taxi_aim.trips.coverage import coverage_days

START = datetime(2013, 1, 1, 12)
SCHEMA = {"hour_start": pl.Datetime("us"), "vendor": pl.String, "trips": pl.Int64}


def hourly(**vendors):
    """Trips drawn around a daily rate for each vendor, day 0 being the first of January."""
    rng = np.random.default_rng(0)
    rows = [
        (START + timedelta(days=day), vendor, int(trips))
        for vendor, rates in vendors.items()
        for day, trips in enumerate(rng.poisson(rates))
    ]
    return pl.DataFrame(rows, schema=SCHEMA, orient="row")


def left_out(frame, **settings):
    days = coverage_days(frame, CoverageSettings(**settings)).filter(~pl.col("usable"))
    return {(day - START.date()).days: reason for day, reason in days["day", "reason"].rows()}


def days(first, count):
    return {date.fromisoformat(first) + timedelta(days=n) for n in range(count)}


def test_the_faults_of_four_real_years_are_found_and_quiet_days_stay(reference_data):
    nodes = read_network(reference_data / "streets" / "manhattan", StreetSettings()).nodes
    tree = KDTree(in_space(nodes["lat"], nodes["lon"]))
    names = [f"{end}_{what}" for end in ("pickup", "dropoff") for what in ("latitude", "longitude")]
    files = sorted((reference_data / "trips" / "yellow_2010_2013").rglob("*.parquet"))
    columns = [*names, "pickup_datetime", "vendor_name"]
    trips = pl.concat(pl.read_parquet(file, columns=columns) for file in files).drop_nulls(names)
    for lat, lon in (names[:2], names[2:]):
        trips = trips.filter(
            tree.query(in_space(trips[lat], trips[lon]), distance_upper_bound=200)[0] <= 200
        )
    counts = trips.group_by(
        hour_start=pl.col("pickup_datetime").dt.truncate("1h"), vendor="vendor_name"
    ).len("trips")
    coverage = coverage_days(counts, CoverageSettings())
    reasons = dict(coverage["day", "reason"].rows())
    faults = {
        "vendor VTS missing": [
            ("2010-02-01", 7),
            ("2010-03-01", 7),
            ("2010-10-01", 3),
            ("2011-01-01", 2),
            ("2011-04-01", 3),
            ("2011-08-14", 1),
            ("2011-08-21", 1),
            ("2012-01-01", 1),
            ("2013-08-02", 3),
        ],
        "vendor CMT missing": [("2010-08-02", 3), ("2013-08-11", 1)],
        "inflated records": [("2010-09-19", 8)],
        None: [("2010-12-27", 1), ("2012-10-29", 1)],
    }
    for reason, spans in faults.items():
        for span in spans:
            assert {day: reasons[day] for day in days(*span)} == dict.fromkeys(days(*span), reason)
    assert len(coverage) == 1461
    assert coverage["trips"].sum() == len(trips)
    assert (~coverage["usable"]).sum() <= 45


@pytest.mark.parametrize("rate", [200, 200_000])
def test_outages_and_inflation_are_found_and_a_quiet_day_stays(rate):
    a, b = np.full((2, 120), float(rate))
    a[30:33] = 0
    b[60] *= 2.2
    a[90] = b[90] = rate / 20
    frame = hourly(A=a, B=b)
    assert left_out(frame) == {
        **dict.fromkeys(range(30, 33), "vendor A missing"),
        60: "inflated records",
    }
    assert left_out(frame, keep_biased_days=True) == {}


@pytest.mark.parametrize("missing", [range(7), range(1, 4), range(25, 28)])
def test_an_outage_is_found_in_a_single_month_even_at_its_ends(missing):
    a = np.full(28, 200)
    a[missing] = 0
    assert left_out(hourly(A=a, B=[200] * 28)) == dict.fromkeys(missing, "vendor A missing")


def test_ordinary_days_beside_outages_are_not_inflated():
    a = np.full(28, 200)
    a[[2, 9, 16]] = 0
    assert left_out(hourly(A=a, B=[200] * 28)) == dict.fromkeys([2, 9, 16], "vendor A missing")


def test_an_outage_of_three_weeks_is_found():
    found = left_out(hourly(A=[200] * 90 + [0] * 21 + [200] * 90, B=[200] * 201))
    assert found == dict.fromkeys(range(90, 111), "vendor A missing")


@pytest.mark.parametrize(
    "vendors",
    [
        {"A": [1.4] * 365, "B": [1.4] * 365},
        {"A": [0.2] * 365},
        {"A": [0.5] * 365, "B": [2.3] * 365},
        {"A": [20]},
        {"A": [400_000] * 31 + [400] * 28},
        {"A": [400] * 31 + [400_000] * 28 + [400] * 31},
        {
            "CMT": [200] * 59 + [0] * 61,
            "VTS": [200] * 59 + [0] * 61,
            "1": [0] * 59 + [200] * 61,
            "2": [0] * 59 + [200] * 61,
        },
        {"A": [200] * 60 + [0] * 60, "B": [200] * 120},
        {"A": [0] * 60 + [200] * 60, "B": [200] * 120},
        {"A": [400, 400, 400, 400, 700, 800, 200] * 20},
        {
            "A": [400] * 59 + [400_000] * 7 + [400] * 60,
            "B": [400] * 59 + [400_000] * 7 + [400] * 60,
        },
    ],
    ids=[
        "sparse",
        "sparser",
        "sparse and uneven",
        "one day",
        "sample after full",
        "full among samples",
        "renamed",
        "leaves",
        "joins",
        "weekly rhythm",
        "full week in a sample",
    ],
)
def test_sound_inputs_lose_no_day(vendors):
    assert left_out(hourly(**vendors)) == {}


def test_gaps_and_stray_timestamps_are_not_usable():
    frame = hourly(A=[400] * 31 + [0] * 28 + [400] * 31)
    strays = [(START + timedelta(days=day), None, 2) for day in (-1400, -1, 31, 45, 90, 3000)]
    found = left_out(
        pl.concat([frame, pl.DataFrame(strays, schema=SCHEMA, orient="row")]), keep_biased_days=True
    )
    assert set(found) == set(range(-1400, 3001)) - {*range(31), *range(59, 90)}
    assert {day for day in found if found[day] != "no data"} == {-1400, -1, 31, 45, 90, 3000}


def test_a_stray_timestamp_does_not_stretch_a_sparse_input():
    found = left_out(
        hourly(A=[1] + [0] * 900 + [15] * 60 + [0] * 300 + [1.5]).with_columns(
            pl.col("trips").clip(pl.int_range(pl.len()).is_in([0, 1261]).cast(int))
        )
    )
    assert set(found) == set(range(1262)) - set(range(901, 961))


def test_one_cab_with_a_wrong_clock_does_not_make_a_month():
    found = left_out(hourly(A=[250_000] * 31 + [2] * 28))
    assert set(found) == set(range(31, max(found) + 1))
    assert len(found) > 20


def test_a_missing_day_among_full_ones_is_not_a_quiet_one():
    assert left_out(hourly(A=[400] * 10 + [0] + [400] * 10)) == {10: "no data"}


def test_no_trips_give_no_days():
    coverage = coverage_days(pl.DataFrame(schema=SCHEMA), CoverageSettings())
    assert coverage.is_empty()
    assert coverage.schema == {
        "day": pl.Date,
        "trips": pl.Int64,
        "usable": pl.Boolean,
        "reason": pl.String,
    }


def test_the_span_of_dates_is_limited():
    rows = [(START, None, 1), (datetime(9000, 1, 1), None, 1)]
    with pytest.raises(InputError, match="more than 200 years"):
        coverage_days(pl.DataFrame(rows, schema=SCHEMA, orient="row"), CoverageSettings())
