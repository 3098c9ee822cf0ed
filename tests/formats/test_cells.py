import csv
import io
import random
from pathlib import Path

import pytest

from taxi_aim.formats.subject import Subject
from taxi_aim.formats.table import parse_cells

ROWS = [["1", "2", "0.5"], ["2", "3", "7"]]


def parse(text):
    return parse_cells(Path("t.csv"), text, Subject.with_names(["from", "to", "u", "v"]))


@pytest.mark.parametrize(
    ("text", "header", "note"),
    [
        ("1,2,0.5\n2,3,7\n", None, None),
        ("a;b;c\n1;2;0.5\n;;\na;b;c\n2;3;7;\n", "a b c", None),
        ("sep=:\nfrom:to:km\n1:2:0.5\n2:3:7\n", "from to km", None),
        ("# by hand, 2020\n# from\tto\tkm\n1\t2\t0.5\n% half\n2\t3\t7\n", "from to km", None),
        ("  1   2 0.5\n  2   3   7\n", None, None),
        ("1  2  0.5\n2  3  7\n", None, None),
        ("1 2 0.5\n2\t3\t7\n", None, None),
        ("```csv\nfrom,to,km\n1,2,0.5\n2,3,7\n```\n", "from to km", None),
        ("Road network of 2019\n1, 2, 0.5\n2, 3, 7\n", None, "title"),
        ("Roads, all of them\n1\t2\t0.5\n2\t3\t7\n", None, "title"),
        ("from,to,km\n-,-,(km)\n1,2,0.5\n2,3,7\n", "from to km", "units"),
        ("1 2 0.5\n#9 9 9\n2 3 7\n", None, "line 2"),
    ],
)
def test_only_the_rows_are_data(text, header, note):
    table = parse(text)
    assert (table.header, table.rows) == (header and header.split(), ROWS)
    assert [note in sentence for sentence in table.notes] == ([True] if note else [])


def test_two_spaces_enclose_an_empty_cell_where_single_spaces_separate():
    assert parse("from note to\n1  2\n2  3\n").rows == [["1", "", "2"], ["2", "", "3"]]


def test_a_header_that_is_one_name_short_stands_over_row_labels():
    assert parse('"from","to"\n"1",5,6\n"2",5,7\n').header == ["", "from", "to"]


@pytest.mark.parametrize(
    "text", ["u,v\nv,w\n", "g,h\nu,v\n", "idle,busy\nfrom,to\nto,idle\n", "#tag,b\nb,#tag\n"]
)
def test_ids_that_look_like_names_or_comments_stay_rows(text):
    assert parse(text).rows == [line.split(",") for line in text.split()]


def test_a_row_knows_its_line():
    table = parse('Roads\n\nfrom,to\n1,"a\nb"\n\n2,c,d\n')
    assert table.lines == [4, 7]
    assert table.describe_overlong_row().startswith("t.csv, line 7: has 3 cells")


def test_what_a_csv_writer_wrote_comes_back():
    rng = random.Random(0)
    texts = ["Main Street", "", "a, b", "5th; x", 'the "Met"', "LINESTRING (1 2, 3 4, 5 6)"]
    for _ in range(300):
        separator, named = rng.choice(",;\t|"), rng.random() < 0.5
        decimal = rng.choice(".,") if separator != "," else "."
        node = rng.choice(["{}", "N{:03}", "Place {}"]).format
        rows = [
            [
                node(at),
                node(at + 1),
                rng.choice(texts),
                f"{rng.uniform(0, 99):.2f}".replace(".", decimal),
            ]
            for at in range(rng.choice([3, 10, 200]))
        ]
        header = ["from", "to", "name", "km"] if named else None
        text = io.StringIO()
        text.write(rng.choice(["", "Export\n\n", "# made by x, 2020\n"]))
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n")
        writer.writerows([header, *rows] if header else rows)
        table = parse(text.getvalue())
        assert (table.separator, table.header, table.rows) == (separator, header, rows)
