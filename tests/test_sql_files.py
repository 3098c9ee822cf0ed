import re

from tests.commands import ROOT

SQL = sorted((ROOT / "sql").rglob("*.sql"))
PYTHON = [file for name in ("taxi_aim", "tasks", "flows") for file in (ROOT / name).rglob("*.py")]


def arguments_of(text, function):
    """The text between the brackets of each call."""
    for match in re.finditer(rf"{function}\(", text):
        depth, end = 1, match.end()
        while depth:
            depth += {"(": 1, ")": -1}.get(text[end], 0)
            end += 1
        yield text[match.end() : end]


def test_no_reader_takes_columns_from_the_names_of_folders():
    """DuckDB would let a folder called day=1 replace the column `day` of every file below it."""
    calls = [
        (file.name, arguments)
        for file in [*SQL, *PYTHON]
        for arguments in arguments_of(file.read_text(), r"(?<![\w.])read_(parquet|csv)\w*")
    ]
    assert len(calls) > 15
    assert [name for name, arguments in calls if "hive_partitioning = false" not in arguments] == []
