import pytest

from taxi_aim.errors import InputError

HEADER = b"vendor,note,pickup_at,pickup_lat,pickup_lon,dropoff_lon,dropoff_lat\n"
ROW = b"CMT,x,2013-01-15 10:00:00,40.751234,-73.981234,-73.971234,40.761234\n"


@pytest.mark.parametrize(
    ("line", "rows", "readable"),
    [
        (ROW[:30] + b"\n", 1, 0),
        (b"garbage\n", 1, 0),
        (b"\xff\xfe\x81,\xe9,\xe9,\xe9,\xe9,\xe9,\xe9\n", 1, 0),
        (ROW.replace(b"2013", b"soon"), 1, 0),
        (ROW.replace(b"CMT", b"Soci\xe9t\xe9"), 1, 1),
        (ROW.replace(b"40.751234", b"n/a"), 1, 1),
        (ROW.replace(b",x,", b',"open,'), 1, 1),
        (ROW.replace(b",x,", b',5" nail,') * 2, 2, 2),
        (ROW.replace(b",x,", b',"a, b",'), 1, 1),
        (ROW.replace(b",x,", b',"a\nb",'), 1, 1),
        (ROW.replace(b"\n", b",,more,\r\n"), 1, 1),
        (b"\n  \n,,,,,,\n\r\r\n", 0, 0),
        (b"\xef\xbb\xbf" + HEADER, 0, 0),
        (b"# checked, by hand, twice\n#\n", 0, 0),
        (b"#N/A,#N/A,#N/A,#N/A,#N/A,#N/A,#N/A\n", 1, 0),
        (ROW.replace(b"CMT", b"# 5"), 1, 1),
        (HEADER.replace(b"pickup_at", b"start_time"), 0, 0),
    ],
)
def test_a_dirty_line_deep_in_a_file_costs_no_other_row(read, line, rows, readable):
    frame = read(HEADER + ROW * 9001 + line + ROW * 999).rows
    assert len(frame) == 10_000 + rows
    assert frame["pickup_at"].count() == 10_000 + readable
    assert frame.drop_nulls("pickup_at")["dropoff_lat"].to_list() == [40.761234] * (
        10_000 + readable
    )


@pytest.mark.parametrize("ends", [[b"\r"], [b"\r\r\n"], [b"\r\n", b"\r", b"\n"]])
def test_no_line_end_leaks_into_the_first_field(read, ends):
    rows = (b'"2013-01-15 10:00:00",4,7' + ends[at % len(ends)] for at in range(30))
    frame = read(b"pickup_at,pu_zone,do_zone" + ends[0] + b"".join(rows)).rows
    assert len(frame) == frame["pickup_at"].count() == 30


def test_no_cut_of_the_last_line_gives_a_wrong_number(read):
    for length in range(1, len(ROW) - 2, 2):
        frame = read(HEADER + ROW * 3 + ROW[:length]).rows
        assert frame.rows()[3] == (None,) * 10, ROW[:length]
        assert frame["pickup_at"].count() == 3


def test_a_whole_last_line_needs_no_line_end(read):
    reading = read(HEADER + ROW * 3 + ROW[:-1])
    assert reading.rows["pickup_at"].count() == 4
    assert not reading.notes
    typed = b"CMT,x,2013-01-15 10:00:00,40.75,-73.98,-73.97,40.76"
    assert read(HEADER + ROW * 3 + typed).column("dropoff_lat")[3] == 40.76


@pytest.mark.parametrize(("last", "zone"), [("16", None), ("162", 162), ("48", 48)])
def test_a_zone_that_ends_the_file_counts_only_if_it_cannot_be_cut(read, last, zone):
    text = f"pickup_at,pu_zone,do_zone\n2019-01-15 10:00,4,263\n2019-01-15 11:00,4,{last}"
    assert read(text).column("dropoff_zone") == [263, zone]


def test_rows_may_drop_their_empty_last_fields(read):
    text = (
        HEADER.replace(b"\n", b",fare,tip\n")
        + ROW.replace(b"\n", b",5,1\n") * 5
        + ROW.replace(b"\n", b",5\n")
    )
    assert read(text).rows["pickup_at"].count() == 6


def test_joined_files_with_different_columns_are_refused(read):
    other = HEADER.replace(b"dropoff_lon,dropoff_lat", b"dropoff_lat,dropoff_lon")
    with pytest.raises(InputError, match="joins files with different columns"):
        read(HEADER + ROW * 9001 + other + ROW * 999)


def test_the_code_page_can_be_set(read):
    text = HEADER + ROW.replace(b"CMT", "Такси".encode("cp1251"))
    assert "Windows-1252" in read(text).notes
    assert read(text, encoding="cp1251").column("vendor") == ["Такси"]
