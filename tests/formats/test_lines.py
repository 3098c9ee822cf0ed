import csv
import random
import re

import pytest

from taxi_aim.formats.dialect import Dialect
from taxi_aim.formats.fields import records, split_fields
from taxi_aim.formats.lines import mended, quotes_are_sound, whole_lines
from taxi_aim.formats.subject import Subject


@pytest.mark.parametrize(
    ("record", "separator", "fields"),
    [
        ('a, "b, c" ,"d ""e"""', ",", ["a", "b, c", 'd "e"']),
        ('"open,5" nail,="007"', ",", ["open", '5" nail', "007"]),
        (' 1 \t 2  "a b" ', " ", ["1", "2", "a b"]),
        ("1 2 {'weight': 3}", " ", ["1", "2"]),
    ],
)
def test_a_record_is_split_whatever_quotes_it_holds(record, separator, fields):
    assert split_fields(record, separator) == fields


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_mended_lines_hold_the_same_fields_wherever_the_blocks_end(separator):
    rng = random.Random(0)
    cells = ["abc", f'"a{separator}b"', '"a""b"', "", '"open', '5" nail', '"a\nb"', "é"]
    for _ in range(100):
        lines = (separator.join(["x", *rng.choices(cells, k=6), "y"]) for _ in range(8))
        text, size = "\n".join(lines) + "\n", rng.randrange(5, 200)
        data = text.encode("cp1252")
        pieces = whole_lines((data[at : at + size] for at in range(0, len(data), size)), "t")
        written = b"".join(mended(pieces, Dialect(separator, Subject()), None)).decode()
        expected = [split_fields(r, separator) for _, r in records(text.splitlines(), separator)]
        assert list(csv.reader(written.splitlines(), delimiter=separator, strict=True)) == expected


def test_the_quick_check_of_quotes_agrees_with_a_slow_one():
    field = r'(?:"(?:[^"\n]|"")*"|[^",\n]*)'
    rng = random.Random(0)
    verdicts = set()
    for _ in range(1000):
        parts = rng.choices(
            ["abc", '"a,b"', '"a""b"', "", '"', 'a"b"', '"a\nb"'], [20, 20, 9, 9, 1, 1, 1], k=30
        )
        text = "".join(part + rng.choice(",,\n") for part in parts)
        sound = bool(re.fullmatch(rf"(?:{field}[,\n])*", text))
        assert quotes_are_sound(text.encode(), ",") == sound, text
        verdicts.add(sound)
    assert verdicts == {True, False}
