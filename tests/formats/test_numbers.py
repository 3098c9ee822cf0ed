import random

import duckdb
import polars as pl
import pytest

from taxi_aim.errors import InputError
from taxi_aim.formats.number_style import NumberStyle
from taxi_aim.formats.numbers import parse_number
from taxi_aim.streets.table_file import numbers
from taxi_aim.trips.measures import define_macros


def read_column(column, separator, others="", fit=None):
    cells, notes = column.split(), []
    style = NumberStyle(lambda row: f"line {row + 1}", lambda: [cells, others.split()], separator)
    thousands = style.thousands(cells, "'x'", notes, fit)
    return [parse_number(cell, thousands) for cell in cells], notes


@pytest.mark.parametrize(
    "cell",
    ["-1234.5", "-1,234.5", "-1.234,5", "−1\u202f234,5", "-1’234.5", "'-1,2345e3", "-１２３４.５°"],
)
def test_a_number_is_read_however_it_is_written(cell):
    assert parse_number(cell) == parse_number(cell, ".") == parse_number(cell, ",") == -1234.5


@pytest.mark.parametrize("cell", ["", "nan", "inf", "1e999", "(5)", "5-", "5 km", "1,2,3", "1 2"])
def test_other_text_is_no_number(cell):
    assert parse_number(cell) is None


@pytest.mark.parametrize(
    ("column", "separator", "others", "value", "noted"),
    [
        ("1,500 0,25", "\t", "", 1.5, False),
        ("1,500 1,234,567", ";", "0,5", 1500, False),
        ("1,500 2,250", "\t", "0,5", 1.5, False),
        ("1.500 950", ",", "", 1.5, False),
        ("1.500 2.250", None, "0,5", 1.5, False),
        ("1,500 2,250", ",", "0.5", 1500, True),
        ("1.500 2.250", ";", "0,5", 1500, True),
        ("1,501 950", ",", "", 1501, True),
        ("1.500 950", ";", "", 1500, True),
        ("1,501 2", ";", "", 1.501, True),
        ("1.500 2.250", ";", "", 1.5, True),
    ],
)
def test_the_file_settles_a_doubtful_number(column, separator, others, value, noted):
    values, notes = read_column(column, separator, others)
    assert (values[0], bool(notes)) == (value, noted)


@pytest.mark.parametrize(
    ("column", "separator"), [("0 1,500", ","), ("2 1.501", ";"), ("7 1,500 1.500", "\t")]
)
def test_a_number_that_nothing_settles_is_refused_with_both_readings(column, separator):
    with pytest.raises(InputError, match=r"line 2: .* in 'x' .*\(1\.50?1? or 150[01]\)"):
        read_column(column, separator)


def test_what_the_caller_knows_of_the_values_settles_the_rest():
    values, notes = read_column("1,500 2,250", "\t", fit=lambda values: max(values) < 90)
    assert values == [1.5, 2.25]
    assert notes == ["'1,500' in 'x' is read as 1.5, because only that size is plausible."]


@pytest.mark.parametrize("thousands", [",", ".", ""])
def test_python_polars_and_duckdb_read_the_same_numbers(thousands):
    rng = random.Random(0)
    parts = ["1", "25", "500", "000", "0", ",", ".", " ", "'", "-", "−", "e", "°", "５", "\u00a0"]
    weights = [6, 6, 9, 4, 2, 6, 6] + [1] * 8
    cells = ["".join(rng.choices(parts, weights, k=rng.randint(1, 6))) for _ in range(3000)]
    expected = [parse_number(cell, thousands) for cell in cells]
    assert 1000 < expected.count(None) < 2000
    with duckdb.connect() as connection:
        define_macros(connection)
        query = (
            "select if(isfinite(n), n, null) "
            "from (select number_from_text(cell, ?) as n from unnest(?) as cells (cell))"
        )
        found = connection.execute(query, [thousands, cells]).fetchall()
    assert list(zip(cells, (n for (n,) in found), strict=True)) == list(
        zip(cells, expected, strict=True)
    )
    if thousands:
        assert numbers(pl.Series(cells), thousands).to_list() == expected
