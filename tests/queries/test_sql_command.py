import json
import subprocess

import pytest

from taxi_aim.export.queries import ready_made
from tests.commands import TAXI_AIM, environment, taxi_aim, value


@pytest.fixture
def sql(odd_workspace):
    return lambda *given, **more: taxi_aim("sql", *given, "--workspace", odd_workspace, **more)


def test_each_format_prints_the_rows(sql):
    text = "select 1.5 as a, '=x,y' as b, null as c, 'nan'::double as a, date '2012-06-01' as d"

    assert sql(text).stdout.splitlines()[2].split() == ["1.5", "=x,y", "nan", "2012-06-01"]
    assert sql(text, "--format", "csv").stdout == 'a,b,c,a,d\n1.5,"\'=x,y",,nan,2012-06-01\n'
    assert json.loads(sql(text, "--format", "json").stdout) == [
        {"a": 1.5, "b": "=x,y", "c": None, "a_1": None, "d": "2012-06-01"}
    ]
    assert json.loads(sql(f"{text} limit 0", "--format", "json").stdout) == []


def test_a_file_takes_parameters_as_text_and_has_defaults(sql, tmp_path):
    file = tmp_path / "my query.sql"
    file.write_text("-- param n = 2: A number.\ncreate temp table t as select $n::int n;"
                    "select n, $name as name from t;")  # fmt: skip
    name = "x'; drop table nodes; --=y"

    done = sql(file, "--param", f"name={name}", "--format", "json")

    assert json.loads(done.stdout) == [{"n": 2, "name": name}]


def test_a_query_may_leave_the_warehouse_and_keeps_all_its_columns(sql):
    assert (
        sql("use memory; select 1 as scale_factor", "--format", "csv").stdout == "scale_factor\n1\n"
    )


def test_the_list_needs_no_workspace(tmp_path):
    listed = taxi_aim("sql", "--list", cwd=tmp_path).stdout

    assert all(f"{name}: " in listed for name in ready_made())
    assert "--param top=20" in listed


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["delete from nodes"], "read-only"),
        (["busiest"], "busiest_streets"),
        (["missing.sql"], "missing.sql cannot be read"),
        (["outages", "--param", "top=3"], "It takes: min_hours"),
        (["select $x"], "--param x="),
        (["select nothing from nodes"], "nothing"),
        ([], "--list"),
    ],
)
def test_a_mistake_gets_a_message(sql, odd_workspace, given, message):
    done = sql(*given)

    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert value(odd_workspace, "select count(*) from nodes") > 0


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_an_endless_result_streams_until_the_pipe_closes(odd_workspace, form):
    command = [TAXI_AIM, "sql", "from range(1e15::bigint)", "--format", form]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*command, "--workspace", odd_workspace], env=environment(), **pipes
    ) as run:
        assert b"range" in run.stdout.read(100)
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)


def test_a_query_loads_no_array_library(sql):
    log = sql("compare_signals", PYTHONPROFILEIMPORTTIME="1").stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}

    assert "duckdb" in loaded
    assert not loaded & {"numpy", "pandas", "pyarrow", "polars", "taxi_aim.settings"}


@pytest.mark.parametrize(
    ("form", "shown"), [("csv", "\n01ff\n"), ("json", '"01ff"'), ("table", "(2 bytes)")]
)
def test_bytes_are_printed_as_text(sql, form, shown):
    assert shown in sql("select unhex('01ff') as shape", "--format", form).stdout
