import pytest

from taxi_aim.errors import InputError, NotTripsError

TIME = "2016-03-14 17:24:55"
ENDS = (40.767937, -73.982155, 40.765602, -73.96463)
POINTS = ",".join(map(str, ENDS))


def ends(reading):
    return reading.rows.select("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon").row(0)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            (
                "key,fare_amount,pickup_datetime,pickup_latitude,pickup_longitude,"
                "dropoff_latitude,dropoff_longitude"
            ),
            f"2009-06-15 17:26:21.0000001,4.5,{TIME} UTC,{POINTS}",
        ),
        (
            (
                "tripduration,starttime,start station id,start station latitude,start "
                "station longitude,end station latitude,end station longitude,end station id"
            ),
            f"634,{TIME},164,{POINTS},504",
        ),
        (
            "pickup_date,pickup_hour,pickup_datetime,pu_lat,pu_lon,do_lat,do_lon",
            f"2016-03-14,17,{TIME},{POINTS}",
        ),
        (
            "request_datetime,pickup_datetime,from_lat,from_lng,to_lat,to_lng",
            f"2016-03-14 17:00:00,{TIME},{POINTS}",
        ),
        ("timestamp,lat1,lon1,lat2,lon2", f"{TIME},{POINTS}"),
        (
            "t.pickup_datetime,yellow_pickup_lat,yellow_pickup_lon,Drop-off Lat,Drop-off Long",
            f"{TIME},{POINTS}",
        ),
        (
            "Trip Start Timestamp,Pickup Centroid Location,Dropoff Centroid  Location",
            f"{TIME},POINT (-73.982155 40.767937),POINT (-73.96463 40.765602)",
        ),
    ],
)
def test_columns_are_recognised_by_what_their_names_mean(read, header, row):
    reading = read(f"{header}\n{row}\n")
    assert reading.column("pickup_at") == [TIME]
    assert ends(reading) == ENDS
    assert not reading.part.has_zones


@pytest.mark.parametrize(
    ("name", "settings", "metres"),
    [
        ("trip_distance", {}, 3218.688),
        ("distance_km", {}, 2000),
        ("Distance (m)", {"distance_unit": "km"}, 2),
        ("distance", {"distance_unit": "km"}, 2000),
    ],
)
def test_the_unit_of_a_distance(read, name, settings, metres):
    text = f"pickup_at,{name},pickup_zone,dropoff_zone\n{TIME},2,4,7\n"
    assert read(text, **settings).column("distance_m") == [metres]


def test_a_mapping_covers_other_names_and_they_stay_text(read):
    names = ["Beginn", "b'1); --", 'l"1', "${fields}", "$1"]
    header = ",".join('"' + name.replace('"', '""') + '"' for name in names)
    text = f"{header}\n{TIME},{POINTS}\n"
    with pytest.raises(InputError, match=r"reading\.columns"):
        read(text)
    fields = ["pickup_at", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"]
    assert ends(read(text, "it's [1]*.csv", columns=dict(zip(fields, names, strict=True)))) == ENDS


def test_positions_map_a_file_without_a_header_and_leave_others_alone(read):
    columns = {"pickup_at": 5, "pickup_lat": 1, "pickup_lon": 2, "dropoff_lat": 3, "dropoff_lon": 4}
    with pytest.raises(InputError, match="no header"):
        read(f"{POINTS},{TIME}\n")
    assert ends(read(f"{POINTS},{TIME}\n", columns=columns)) == ENDS
    named = f"pickup_at,pu_lat,pu_lon,do_lat,do_lon\n{TIME},{POINTS}\n"
    assert ends(read(named, columns=columns)) == ENDS


def test_a_field_can_be_left_unread(read):
    text = f"pickup_at,pickup_zone,dropoff_zone,vendor\n{TIME},4,7,1.0\n"
    assert read(text).column("vendor") == ["1"]
    assert read(text, columns={"vendor": ""}).column("vendor") == [None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            f"Date/Time,Lat,Lon,Base\n{TIME},40.7690,-73.9549,B02512\n",
            "no pickup and drop-off places",
        ),
        (f"pickup_at,pickup_lat,pickup_lon\n{TIME},40.7,-73.9\n", "no drop-off places"),
        (f"pickup_at,dropoff_at,fare\n{TIME},{TIME},7\n", "coordinates or zones"),
        (f"pu_lat,pu_lon,do_lat,do_lon\n{POINTS}\n", "no column of pickup times"),
        (f"pickup,pickup_location,dropoff_location\n{TIME},1 Elm St,2 Oak St\n", "Elm.*or zones"),
        (f"timestamp,polyline\n{TIME},_p~iF~ps|U_ulLnnqC\n", "not encoded"),
        (f"timestamp,polyline\n{TIME},16.36 48.2|16.38 48.21\n", "first and last points"),
        ("37.75134 -122.39488 0 1213084687\n" * 3, "one position in each row"),
        ("a,1684105816,104.070123,30.650123,104.065123,30.650123\n" * 3, "give the positions"),
        (f"pickup_at,pu_lat,pu_lon,do_lat,do_lon,start_lat\n{TIME},{POINTS},41\n", "two columns"),
        (
            "pickup_at,pu_y,pu_x,do_y,do_x\n" + f"{TIME},210000,980000,211000,990000\n" * 3,
            "not degrees",
        ),
    ],
)
def test_trips_that_lack_something_are_refused_not_skipped(read, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert not isinstance(refusal.value, NotTripsError)


@pytest.mark.parametrize(
    "text",
    [
        "# Trips\n\nFrom the start, to the end, of 2013.\n",
        "date,trips\n2013-01-01,5\n",
        "LocationID,Zone\n1,Airport\n",
        '{"rows": 3}',
        "x",
    ],
)
def test_other_files_are_not_trips(read, text):
    with pytest.raises(NotTripsError):
        read(text)
