"""The same trips, written in random combinations of forms, read the same."""

import bz2
import csv
import gzip
import io
import random
import zipfile
from datetime import datetime, timedelta

import pytest

NAMES = [
    (
        "pickup_datetime dropoff_datetime pickup_latitude pickup_longitude "
        "dropoff_latitude dropoff_longitude trip_distance vendor_id"
    ),
    "tpepPickupDateTime tpepDropoffDateTime startLat startLon endLat endLon tripDistance vendorID",
    "started_at ended_at start_lat start_lng end_lat end_lng trip_miles vendor",
    (
        "starttime stoptime start_station_latitude start_station_longitude "
        "end_station_latitude end_station_longitude distance provider"
    ),
    "pickuptime dropofftime pickupy pickupx dropoffy dropoffx dist vendor_name",
    (
        "departure_time arrival_time origin_lat origin_lon destination_lat "
        "destination_lon distance_mi vendor"
    ),
]
SPELLINGS = [str, str.upper, lambda name: f" {name}", lambda name: name.replace("_", " ").title()]
EPOCH = datetime(1970, 1, 1)
TIMES = [
    *(
        f"{{:{form}}}".format
        for form in (
            "%Y-%m-%d %H:%M:%S",
            "%Y-%m-%dT%H:%M:%S.000",
            "%Y-%m-%dT%H:%M:%SZ",
            "%Y-%m-%d %H:%M UTC",
            "%Y-%m-%d %I:%M:%S %p",
            "%Y/%m/%d %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%m/%d/%y %H:%M",
            "%d/%m/%Y %H:%M:%S",
            "%d.%m.%Y %H:%M",
            "%d-%m-%y %H:%M",
            "%d-%b-%Y %H:%M",
            "%b %d, %Y %I:%M %p",
            "%Y %b %d %I:%M:%S %p",
            "%Y%m%d%H%M%S",
        )
    ),
    lambda time: f"{(time - EPOCH).total_seconds():.0f}",
    lambda time: f"{(time - EPOCH).total_seconds() * 1000:.0f}",
    lambda time: repr((time - datetime(1899, 12, 30)) / timedelta(days=1)),
]


def make_trips(rng):
    trips = []
    for at in range(30):
        start = datetime(2013, 1, 20) + timedelta(minutes=at and rng.randrange(300 * 1440))
        ends = [round(centre + rng.uniform(-0.05, 0.05), 6) for centre in (40.75, -73.98) * 2]
        if at % 11 == 5:
            ends[2:] = None, None
        end = start + timedelta(minutes=rng.randrange(1, 90))
        trips.append((start, end, *ends, rng.randrange(1, 2000) / 100, rng.choice(["CMT", "VTS"])))
    return trips


def as_text(trips, rng):
    delimiter = rng.choice(",;\t|")
    decimal = rng.choice(".,") if delimiter != "," else "."
    time, missing = rng.choice(TIMES), rng.choice(["", "NA", "null", "NaN", "\\N"])
    header = [*map(rng.choice(SPELLINGS), rng.choice(NAMES).split()), "note"]
    rows = [
        [
            *map(time, trip[:2]),
            *(missing if n is None else f"{n:.6f}".replace(".", decimal) for n in trip[2:7]),
            trip[7],
            rng.choice(["", "café", "a, b; c", 'the "Met"', "two\nlines"][: rng.randint(1, 5)]),
        ]
        for trip in trips
    ]
    order = rng.sample(range(len(header)), len(header))
    header, *rows = ([row[at] for at in order] for row in (header, *rows))
    if rng.random() < 0.3:
        header = rng.choice([["", *header], ["Unnamed: 0", *header], header])
        rows = [[str(at), *row] for at, row in enumerate(rows)]
    elif rng.random() < 0.3:
        rows = [[*row, "", ""] for row in rows]
    for extra in ([], [""] * len(header), header):
        if rng.random() < 0.3:
            rows.insert(rng.randrange(len(rows)), extra)
    title = rng.choice([[], [], [["Taxi trips"], []], [["Exported", "2014-01-05"]]])
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows([*title, header, *rows])
    ended = text.getvalue() if rng.random() < 0.8 else text.getvalue().removesuffix("\n")
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    return ended.replace("\n", rng.choice(["\n", "\r\n", "\r", "\r\r\n"])).encode(encoding)


def as_file(trips, rng):
    pack = rng.choice([bytes, bytes, gzip.compress, bz2.compress, None])
    if pack:
        return pack(as_text(trips, rng))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("2013/a.csv", as_text(trips[:15], rng))
        archive.writestr("2013/b.csv.gz", gzip.compress(as_text(trips[15:], rng)))
        archive.writestr("README.txt", "Two halves of a year.\n")
    return content.getvalue()


@pytest.mark.parametrize("seed", range(150))
def test_any_combination_of_forms_reads_the_same(read, seed):
    rng = random.Random(seed)
    trips = make_trips(rng)
    expected = [(*trip[:6], None, None, trip[6] * 1609.344, trip[7]) for trip in trips]
    assert read(as_file(trips, rng)).rows.rows() == expected
