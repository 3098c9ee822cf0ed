"""The clocks, units and forms of trips from outside New York."""

import io
import random
from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.errors import InputError
from taxi_aim.formats.zone_ids import zone_code
from taxi_aim.trips.layouts import credits_for

ENDS = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
VIENNA, BOSTON = "48.2,16.36,48.21,16.38", "42.35,-71.08,42.36,-71.06"


def trips(header, *rows, ends=VIENNA):
    return f"{header},{ENDS}\n" + "".join(f"{row},{ends}\n" for row in rows)


def seconds(reading):
    return (reading.rows["dropoff_at"] - reading.rows["pickup_at"]).dt.total_seconds().to_list()


@pytest.mark.parametrize(
    "written",
    [
        "2021-07-01 06:30:00 +0000 UTC",
        "2021-07-01 08:30:00 +0200 CEST",
        "2021-07-01 09:30:00 +0300 +03",
        "2021-07-01T08:30:00+02:00[Europe/Vienna]",
        "Thu Jul 01 2021 02:30:00 GMT-0400 (Eastern Daylight Time)",
        "2021-07-01 08:30:00 CEST",
        "2021-07-01 08:30:00 Europe/Vienna",
    ],
)
def test_true_utc_puts_any_zone_on_the_clock_of_the_trips_own_city(read, written):
    text = trips("pickup_at", written)
    assert read(text, true_utc=True).column("pickup_at") == ["2021-07-01 08:30:00"]
    plain = read(text)
    assert plain.column("pickup_at")[0][11:] in written
    assert ("true_utc" in plain.notes) == ("+" in written or "GMT" in written)


def test_true_utc_without_a_place_asks_for_the_time_zone(read):
    text = "pickup_at,pickup_zone,dropoff_zone\n2021-07-01T06:30:00Z,1,2\n"
    assert "timezone beside it" in read(text).notes
    with pytest.raises(InputError, match="set timezone"):
        read(text, true_utc=True)


LOCAL, UTC = ("2021-07-01 08:31:00,2021-07-01 08:42:00", "2021-07-01 06:31:00,2021-07-01 06:42:00")


@pytest.mark.parametrize("true_utc", [False, True])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start_datetime_utc,end_datetime_utc,start_time_local,end_time_local", f"{UTC},{LOCAL}"),
        ("pickup_local,dropoff_local,pickup_utc,dropoff_utc", f"{LOCAL},{UTC}"),
        ("start_time_gmt,end_time_gmt,start_time,end_time", f"{UTC},{LOCAL}"),
        ("start_time_local,end_time_utc", f"{LOCAL[:19]},{UTC[20:]}"),
        (
            "date_utc,date_local,start_time_local,end_time_local",
            "2021-06-30,2021-07-01,08:31:00,08:42:00",
        ),
        ("start_time_utc,end_time_utc,start_time_cest,end_time_cest", f"{UTC},{LOCAL}"),
        ("start_time,start_time_utc,end_time_utc", f"{LOCAL[:19]},{UTC}"),
        ("route_start_time_local,route_end_time_local", LOCAL),
        ("start_time_local,end_time_local", LOCAL.replace(":00", ":00Z")),
    ],
)
def test_local_and_utc_columns_give_the_local_time(read, header, row, true_utc):
    reading = read(trips(header, row), true_utc=true_utc)
    assert reading.column("pickup_at") + reading.column("dropoff_at") == LOCAL.split(",")


def test_the_same_moments_on_a_clock_that_is_not_named_as_local_get_a_note(read):
    reading = read(trips("Start Time,End Time,Start Time (Wien),End Time (Wien)", f"{UTC},{LOCAL}"))
    assert "'Start Time (Wien)' has the same moments on another clock" in reading.notes
    twice = "2021-07-01 20:31:00,07/01/2021 08:31:00 PM"
    assert not read(trips("start_time,start_time_shown", twice)).notes


@pytest.mark.parametrize(
    ("written", "form"),
    [
        ("Thu Jul 01 08:31:09 CEST 2021", "%a %b %d %H:%M:%S %Z %Y"),
        ("Thu Jul 01 08:31:09 +0200 2021", "%a %b %d %H:%M:%S %z %Y"),
        ("2021/182 08:31:09 AM +0200 CEST", "%Y/%j %I:%M:%S %p %z %Z"),
    ],
)
def test_a_zone_in_a_date_format_leaves_the_wall_clock_as_it_is(read, written, form):
    assert read(trips("start_time", written), date_format=form).column("pickup_at") == [
        "2021-07-01 08:31:09"
    ]


def test_a_column_named_for_utc_gets_the_note(read):
    assert "true_utc = true" in read(trips("start_time_utc,end_time_utc", UTC)).notes
    assert "'end_time_utc' says" in read(trips("start_time,end_time_utc", UTC)).notes


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("5m 7s", 307),
        ("1h 2min. 3sec.", 3723),
        ("2 Hours and 1 minute", 7260),
        ('"7,5 min"', 450),
        ("PT1H5S", 3605),
        ("45 seconds", 45),
        ("0 days 00:05:07", 307),
    ],
)
def test_a_duration_in_words(read, written, expected):
    text = trips("start_date,total_duration", *(f"2021-07-01 08:31:09,{d}" for d in (written, "?")))
    assert seconds(read(text)) == [expected, None]


def test_a_duration_that_cannot_be_read_is_named_and_costs_no_trip(read):
    reading = read(trips("start_date,duration", "2021-07-01 08:31:09,fünf Minuten"))
    assert ("'duration' has values such as" in reading.notes, reading.part.has_dropoff_time) == (
        True,
        False,
    )


def rounded(step_s, way=round, count=300):
    """True starts and durations, and both times as a city would publish them."""
    rng, day = random.Random(step_s), datetime(2021, 7, 1)
    starts = [rng.randrange(86_400 * 3) for _ in range(count)]
    rows = [(start, rng.randrange(90, 1800)) for start in starts]
    stamps = [
        [day + timedelta(seconds=way(at / step_s) * step_s) for at in (start, start + lasting)]
        for start, lasting in rows
    ]
    return [(a, b, lasting) for (a, b), (_, lasting) in zip(stamps, rows, strict=True)]


@pytest.mark.parametrize(
    ("step_s", "way", "setting", "unit"),
    [(900, round, "nearest", ""), (3600, round, "nearest", " sec"), (3600, int, "down", "")],
)
def test_rounded_trips_last_their_duration_and_would_round_to_their_times(
    read, step_s, way, setting, unit
):
    rows = rounded(step_s, way)
    lines = [f"{start},{end},{lasting}{unit}" for start, end, lasting in rows]
    reading = read(trips("start_time,end_time,duration", *lines), rounding=setting)

    def published(time):
        day = datetime(2021, 7, 1)
        return day + timedelta(seconds=way(((time - day).total_seconds() + 0.01) / step_s) * step_s)

    drawn = reading.rows["pickup_at", "dropoff_at"].rows()
    assert seconds(reading) == [lasting for *_, lasting in rows]
    assert [tuple(map(published, times)) for times in drawn] == [row[:2] for row in rows]
    assert len({start.minute for start, _ in drawn}) > 50
    assert reading.part.is_spread
    backward = read(trips("start_time,end_time,duration", *lines[::-1]), rounding=setting)
    assert backward.rows.reverse().equals(reading.rows)


def test_rounded_times_without_durations_are_timed_by_their_paths(read):
    part = read(trips("start_time,end_time", *(f"{a},{b}" for a, b, _ in rounded(3600)))).part
    assert (part.is_spread, part.has_dropoff_time) == (True, False)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start_time,end_time,duration", lambda at: f"{at},{at + timedelta(minutes=15)},900"),
        ("start_time,end_time", lambda at: f"{at},{at + timedelta(minutes=30)}"),
        ("start_time,duration", lambda at: f"{at},600"),
        ("start_time", str),
    ],
)
def test_round_times_that_may_be_exact_stay(read, header, row):
    starts = [start for start, *_ in rounded(900)]
    reading = read(trips(header, *map(row, starts)))
    assert (reading.rows["pickup_at"].to_list(), reading.part.is_spread) == (starts, False)


@pytest.mark.parametrize(
    ("ends", "distance", "metres"),
    [
        (BOSTON, 2.5, 2500),
        (VIENNA, 1.5, 2414.016),
        (VIENNA, 2400, 2400),
        (BOSTON, 8000, 2438.4),
        (VIENNA, 30, 30_000),  # The ends fit no unit, so the country decides.
        (BOSTON, 30, 48_280.32),
    ],
)
def test_the_ends_settle_the_unit_of_distance(read, ends, distance, metres):
    reading = read(trips("pickup_at,distance", *[f"2021-07-01 08:31:09,{distance}"] * 6, ends=ends))
    assert reading.column("distance_m")[0] == pytest.approx(metres)
    assert "distance_unit changes that" in reading.notes


@pytest.mark.parametrize(
    ("zone", "metres"), [("Europe/Vienna", 2000), ("America/Chicago", 3218.688)]
)
def test_without_ends_the_country_gives_the_unit(read, zone, metres):
    text = "pickup_at,pickup_zone,dropoff_zone,distance\n2021-07-01 08:31:09,1,2,2\n"
    assert read(text, timezone=zone).column("distance_m") == [pytest.approx(metres)]


def zones(read, *ids):
    rows = "".join(f"2021-07-01 08:31:09,{each},7,9.5\n" for each in ids)
    return read(f"pickup_at,pickup_zone,dropoff_zone,fare\n{rows}").column("pickup_zone")


def test_zone_ids_of_any_length(read):
    ids = ["4", "4.0", " 4", "06075010100", "613196570331971583", "NA"]
    assert zones(read, *ids) == [4, 4, 4, 6075010100, 613196570331971583, None]
    first, same, *others = zones(read, "MN17", "mn17 ", "MN18", "101.02", "9" * 25, "9" * 24 + "8")
    assert first == same
    assert len({first, *others}) == 5


@given(st.lists(st.text("0189efÖ.-", min_size=2, max_size=22), min_size=1, max_size=20))
def test_trips_and_polygons_give_an_id_the_same_code(read, ids):
    assert zones(read, *["12"] * 20, *ids)[20:] == list(map(zone_code, ids))


def test_other_areas_serve_where_there_are_no_coordinates(read):
    header = "trip_start_timestamp,pickup_census_tract,dropoff_census_tract"
    row = "2021-07-01 08:31:09,17031000100,17031000200"
    assert read(f"{header}\n{row}\n").column("dropoff_zone") == [17031000200]
    assert "pickup_zone" not in read(trips(header, row)).part.columns


@pytest.mark.parametrize(
    "line",
    [
        "[[16.36,48.2],[16.37,48.3],[16.38,48.21]]",
        "[[16.36, 48.2, 171], [16.38, 48.21, 180]]",
        "[(16.36, 48.2), (16.38, 48.21)]",
        "LINESTRING Z (16.36 48.2 1, 16.37 48.3 1,16.38 48.21 1)",
        '{""type"": ""LineString"", ""coordinates"": [[16.36, 48.2], [16.38, 48.21]]}',
    ],
)
def test_a_polyline_begins_and_ends_at_its_first_and_last_points(read, line):
    text = "id,timestamp,route\n" + f'1,1625128269,"{line}"\n' * 2 + "2,1625128269,[]\n"
    ends = read(text).rows.select(ENDS.split(",")).rows()
    assert ends == [(48.2, 16.36, 48.21, 16.38)] * 2 + [(None,) * 4]


def test_porto_s_points_are_fifteen_seconds_apart(read):
    columns = dict.fromkeys(
        ["TRIP_ID", "CALL_TYPE", "ORIGIN_CALL", "ORIGIN_STAND", "TAXI_ID"], "15"
    )
    points = [[-8.61 - n / 1000, 41.15] for n in range(21)]
    frame = pl.DataFrame(
        [
            columns
            | {"TIMESTAMP": 1372636858, "DAY_TYPE": "A", "MISSING_DATA": False, "POLYLINE": points}
        ]
    )
    frame.write_parquet(file := io.BytesIO())
    reading = read(file.getvalue())
    assert (seconds(reading), reading.column("dropoff_lon")) == ([300], [pytest.approx(-8.63)])


@pytest.mark.parametrize(
    ("layouts", "place", "expected"),
    [
        (
            ["FOIL trip_data", "TLC for-hire"],
            (40.75, -73.98),
            ["NYC Taxi and Limousine Commission (TLC)"],
        ),
        (["Citi Bike since 2021", "other"], (40.75, -73.98), ["Citi Bike"]),
        (["Citi Bike since 2021", "TLC yellow 2009"], (41.88, -87.63), []),
    ],
)
def test_a_publisher_is_credited_for_its_own_layout_in_its_own_city(layouts, place, expected):
    assert credits_for(layouts, *place) == expected
