import io
from datetime import datetime

import polars as pl
import pytest

from taxi_aim.errors import InputError

NEW_YORK = "America/New_York"


def trips(*rows, header="pickup_datetime"):
    return f"{header},pickup_zone,dropoff_zone,fare\n" + "".join(f"{r},4,7,9.5\n" for r in rows)


@pytest.mark.parametrize(
    "written",
    [
        "2013-01-15 19:05:00",
        "2013-01-15 07:05 PM",
        "2013-01-15 7:05:00 pm",
        "1/15/13 7:05 PM",
        "15/1/2013 19:05",
        "15JAN2013:19:05:00",
        "15 January 2013 19:05",
        "2013.01.15 19.05.00",
        "01/15/2013 7:05:00\u202fp.m.",
        "20130115T19:05:00",
        "201301151905",
        "1358276700",
        "1358276700000000",
        "1358276700000000000",
        "2013-01-15T19:05:00-05:00",
        '"Tue, 15 Jan 2013 19:05:00 GMT"',
    ],
)
def test_a_time_is_read_as_written(read, written):
    assert read(trips(written)).column("pickup_at") == ["2013-01-15 19:05:00"]


def test_a_zone_name_or_offset_never_moves_an_iso_time(read):
    rows = ["2013-01-15 19:05:00+02:00", "2013-01-15 19:05:00-05:00", "2013-01-15 07:05:00.00 pm"]
    assert set(read(trips(*rows[:2] * 2, rows[2])).column("pickup_at")) == {"2013-01-15 19:05:00"}


def test_twelve_am_is_midnight_and_twelve_pm_is_noon(read):
    rows = read(trips("1/15/2013 12:05 AM", "1/15/2013 12:05 PM", "Jan 15 2013 12:05 AM"))
    assert [time[11:13] for time in rows.column("pickup_at")] == ["00", "12", "00"]


def test_other_forms_among_iso_times_are_read_only_if_they_are_certain(read):
    odd = ["2013-01-15 07:05 PM", "01/15/2013 19:05:00", "infinity", "2013-02-30 10:00:00"]
    times = read(trips(*["2013-01-01 00:00:01"] * 9, *odd)).column("pickup_at")[9:]
    assert times == ["2013-01-15 19:05:00", "2013-01-15 19:05:00", None, None]


def test_an_open_order_of_day_and_month_is_asked_for(read):
    text = trips("01/02/2013 10:00", "03/02/2013 10:00")
    with pytest.raises(InputError, match=r"01/02/2013 10:00.*date_order"):
        read(text)
    assert read(text, date_order="day-first").column("pickup_at")[1] == "2013-02-03 10:00:00"
    assert read(text, date_order="month-first").column("pickup_at")[1] == "2013-03-02 10:00:00"


def test_one_date_deep_in_a_file_settles_the_order(read):
    rows = ["01/02/2013 10:00"] * 20_000
    rows[15_001] = "13/02/2013 10:00"
    assert read(trips(*rows)).column("pickup_at")[0] == "2013-02-01 10:00:00"


def test_a_trip_over_midnight_settles_the_order(read):
    text = trips("01/02/2013 23:55,02/02/2013 00:05", header="pickup_time,dropoff_time")
    assert read(text).column("pickup_at") == ["2013-02-01 23:55:00"]


def test_a_layout_settles_the_order_only_in_its_publishers_form(read):
    header = "dispatching_base_num,pickup_datetime,dropOff_datetime,PUlocationID,DOlocationID\n"
    reading = read(header + "B1,01/02/2019 01:00:00 PM,01/02/2019 01:10:00 PM,4,7\n")
    assert reading.column("pickup_at") == ["2019-01-02 13:00:00"]
    assert "month-first" in reading.notes
    with pytest.raises(InputError, match="date_order"):
        read(header + "B1,01/02/2019 13:00,01/02/2019 13:10,4,7\n")


def test_both_orders_in_one_file_are_refused(read):
    with pytest.raises(InputError, match="some dates with the month first"):
        read(trips("13/02/2013 10:00", "02/14/2013 10:00"))


@pytest.mark.parametrize(
    "written", ["2013-07-01 02:30:00 UTC", "2013-07-01T02:30:00Z", "1372645800"]
)
def test_utc_is_the_wall_clock_unless_it_is_declared_true(read, written):
    reading = read(trips(written))
    assert reading.column("pickup_at") == ["2013-07-01 02:30:00"]
    assert "true_utc" in reading.notes
    assert read(trips(written), true_utc=True, timezone=NEW_YORK).column("pickup_at") == [
        "2013-06-30 22:30:00"
    ]


def test_true_utc_follows_both_clock_changes_and_offsets(read):
    text = trips(
        "2013-03-10T06:59:00Z",
        "2013-03-10T07:00:00Z",
        "2013-11-03T05:59:00Z",
        "2013-11-03T06:00:00Z",
        "2013-07-01T12:00:00+05:30",
        "2013-07-01T12:00:00-04:00",
    )
    times = [
        time[11:16] for time in read(text, true_utc=True, timezone=NEW_YORK).column("pickup_at")
    ]
    assert times == ["01:59", "03:00", "01:59", "01:00", "02:30", "12:00"]


@pytest.mark.parametrize(
    ("zone", "true_utc", "hour"),
    [
        (None, False, 12),
        ("UTC", False, 12),
        ("UTC", True, 8),
        ("America/New_York", False, 12),
        ("America/New_York", True, 12),
    ],
)
def test_parquet_times_keep_the_clock_of_their_writer(read, zone, true_utc, hour):
    times = pl.Series([datetime(2013, 7, 1, 12)]).dt.cast_time_unit("ns").dt.replace_time_zone(zone)
    file = io.BytesIO()
    pl.DataFrame({"pickup_at": times, "pickup_zone": 4, "dropoff_zone": 7}).write_parquet(file)
    assert (
        read(file.getvalue(), true_utc=true_utc, timezone=NEW_YORK).rows["pickup_at"][0].hour
        == hour
    )


def test_parquet_with_text_for_times_and_numbers(read):
    file = io.BytesIO()
    columns = {"pickup_at": ["2009-01-04 02:52:00", "?"], "PULocationID": ["4", "?"]}
    pl.DataFrame(columns | {"DOLocationID": [7.0, float("nan")]}).write_parquet(file)
    rows = read(file.getvalue()).rows.select("pickup_at", "pickup_zone", "dropoff_zone").rows()
    assert rows == [(datetime(2009, 1, 4, 2, 52), 4, 7), (None, None, None)]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("trip_duration", "630"),
        ("duration", "10.5"),
        ("duration_min", "10.5"),
        ("trip_seconds", "630"),
        ("duration_ms", "630000"),
        ("duration", "630000000"),
        ("duration", "630000000000"),
        ("ride_length", "00:10:30"),
        ("duration", "0 days 00:10:30"),
    ],
)
def test_a_duration_gives_the_dropoff_time(read, name, value):
    reading = read(trips(f"2013-01-15 10:00:00,{value}", header=f"pickup_time,{name}"))
    assert reading.column("dropoff_at") == ["2013-01-15 10:10:30"]
    assert reading.part.has_dropoff_time
    assert name in reading.notes


def test_durations_with_thousands_marks_gaps_and_a_clock_change(read):
    values = ['"1,380"', "NA", "1e300", "600"]
    text = trips(*(f"2013-03-10 01:55:00,{v}" for v in values), header="pickup_time,trip_seconds")
    ends = ["2013-03-10 03:18:00", None, None, "2013-03-10 03:05:00"]
    assert read(text, timezone=NEW_YORK).column("dropoff_at") == ends


def test_timestamps_are_trusted_over_a_duration(read):
    text = trips(
        "2010-01-01 00:00,2010-01-01 00:34,34", header="pickup_at,dropoff_at,trip_time_in_secs"
    )
    assert read(text).column("dropoff_at") == ["2010-01-01 00:34:00"]


def test_a_file_may_have_no_end_times(read):
    assert not read(trips("2013-01-15 10:00")).part.has_dropoff_time
    assert not read(trips("2013-01-15 10:00,", header="pickup_at,dropoff_at")).part.has_dropoff_time


def test_dates_and_times_in_separate_columns(read):
    reading = read(trips("1/15/2013,23:55,00:05", header="date,pickup_time,dropoff_time"))
    assert reading.column("pickup_at") == ["2013-01-15 23:55:00"]
    assert reading.column("dropoff_at") == ["2013-01-16 00:05:00"]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2013-01-15", "no time of day"),
        ("1.35828E+12", "1.35828E"),
        ("day 15 at 19h", "date_format"),
        ("19:05:00", "no dates"),
    ],
)
def test_times_that_do_not_say_enough_are_refused(read, written, cause):
    with pytest.raises(InputError, match=cause):
        read(trips(written))


def test_days_without_their_times_are_refused(read):
    with pytest.raises(InputError, match="only midnights"):
        read(trips(*["2013-01-01 00:00:00", "2013-01-02 00:00:00"] * 10))


def test_a_leading_two_digit_year_is_not_taken_for_the_day(read):
    text = trips("13-01-15 10:00", "13-01-16 10:00")
    with pytest.raises(InputError, match="two-digit year"):
        read(text)
    assert read(text, date_format="%y-%m-%d %H:%M").column("pickup_at")[1] == "2013-01-16 10:00:00"


def test_a_date_format_reads_any_other_form(read):
    assert read(trips("2013/046 19h05"), date_format="%Y/%j %Hh%M").column("pickup_at") == [
        "2013-02-15 19:05:00"
    ]
    with pytest.raises(InputError, match="date_format"):
        read(trips("2013/046 19h05"), date_format="%Q")
