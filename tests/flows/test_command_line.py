"""What the command line does before, or without, any flow."""

import os
import shutil
import subprocess
import sys

import pytest
from typer.main import get_command

from benchmarks.kill_scenes import migration
from flows.cli import command_line
from taxi_aim.atomic import remove
from taxi_aim.workspace.folder import Workspace
from tests.commands import TAXI_AIM, taxi_aim_here
from tests.town import write_zones


@pytest.fixture
def launched(monkeypatch):
    """The flows that commands would have started."""
    started = []
    monkeypatch.setattr("flows.cli.run.launch", lambda flow, *_, **__: started.append(flow))
    monkeypatch.setattr("flows.cli.run.show_progress", lambda: None)
    return started


@pytest.fixture
def refused(launched, town, monkeypatch):
    """Give a command in the town that must fail without a flow, and return what it says."""

    def refused(*arguments):
        monkeypatch.chdir(town.folder)
        done = taxi_aim_here(*arguments, "--workspace", town.workspace)
        assert (done.returncode, launched) == (1, [])
        return done.stderr

    return refused


FLOW_COMMANDS = [["run"], ["demo"], ["learn"], ["signal", "x"], ["forget", "06.csv"]]


@pytest.mark.parametrize("command", FLOW_COMMANDS, ids=lambda command: command[0])
def test_a_mistake_in_the_settings_starts_nothing(town, refused, command):
    Workspace.create(town.workspace)
    town.set("[cleaning]\nsnap_radius = 100")
    assert "line 3: cleaning.snap_radius: no such setting" in refused(*command)
    assert not (town.workspace / "synthetic-demo").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--zones", "zone.json"], "zone.json does not exist"),
        (["--zones", "streets/nodes.csv"], "holds no polygons"),
        (["--region", "south.geojson"], "south.geojson does not exist"),
        (["--region", "1,2,3"], "is not a bounding box"),
        (["--region", "Harlem"], "give --zones too"),
        (["--region", "Harlem", "--zones", "zones.json"], "no borough or zone named 'Harlem'"),
        (["--dask", "locl"], "Did you mean local?"),
        (["--dask", "tpc://127.0.0.1:8786"], "such as tcp://scheduler:8786"),
        (["--dask", "tcp://127.0.0.1:87860"], "such as tcp://scheduler:8786"),
    ],
)
def test_a_mistaken_argument_of_run_starts_nothing(town, refused, arguments, words):
    write_zones(town.folder / "zones.json")
    assert words in refused("run", town.add(6), "--streets", "streets", *arguments)
    assert not (town.workspace / "taxi-aim.toml").exists()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["run"], "no street network yet"),
        (["learn"], "Nothing is published"),
        (["learn", "--dask", "locl"], "Did you mean local?"),
        (["signal", "x"], "Nothing is published"),
        (["signal", "x", "--months", "febuary"], "Did you mean february?"),
        (["forget", "06.csv"], "Nothing is published"),
    ],
)
def test_a_command_that_comes_too_early_starts_nothing(town, refused, command, words):
    Workspace.create(town.workspace)
    assert words in refused(*command)


@pytest.mark.parametrize("command", FLOW_COMMANDS[2:], ids=lambda command: command[0])
def test_a_command_may_wait_for_a_first_run_that_is_under_way(tmp_path, launched, command):
    with Workspace.create(tmp_path).lock():
        assert taxi_aim_here(*command, "--workspace", tmp_path).returncode == 0
    assert len(launched) == 1


def test_a_mistaken_forget_starts_nothing_and_records_no_run(published, refused, flows):
    last_run = (published.workspace / "last-run.json").read_text()

    assert "Did you mean 07.csv?" in refused("forget", "trips/7.csv")
    assert "is empty" in refused("forget", "")
    said = refused("forget", "06.csv", "07.csv")

    assert "The last file cannot be forgotten" in said
    assert f"delete the workspace {published.workspace}" in said
    assert (published.workspace / "last-run.json").read_text() == last_run
    state = flows.forget_files(published.workspace, ["*.csv"], return_state=True)
    assert said == f"Error: {state.message}\n"


def test_status_shows_what_it_can_before_a_mistake_in_the_settings(published):
    published.set("[cleening]")
    done = taxi_aim_here("status", "--workspace", published.workspace)
    assert done.returncode == 1
    assert all(word in done.stdout for word in ("Published: 2", "Last run:", "06.csv"))
    assert "Did you mean [cleaning]?" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "meant"), [(["stauts"], "'status'"), (["run", "--street", "x"], "--streets")]
)
def test_a_mistyped_command_or_option_gets_the_nearest(arguments, meant):
    done = taxi_aim_here(*arguments)
    assert (done.returncode, meant in done.stderr) == (2, True)


def test_every_command_has_the_short_option_for_help():
    commands = get_command(command_line()).commands
    assert "status" in commands
    for words in ([], *([name] for name in commands)):
        done = taxi_aim_here(*words, "-h")
        assert (done.returncode, "-h, --help" in done.stdout) == (0, True), words


@pytest.mark.parametrize(
    ("arguments", "chosen"),
    [
        (["status"], "variable"),
        (["--workspace", "leading", "status"], "leading"),
        (["--workspace", "leading", "sql", "select 1"], "leading"),
        (["--workspace", "leading", "status", "--workspace", "trailing"], "trailing"),
    ],
)
def test_the_workspace_that_is_named_last_wins(tmp_path, monkeypatch, arguments, chosen):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAXI_AIM_WORKSPACE", "variable")
    assert f"{tmp_path / chosen} is not a workspace" in taxi_aim_here(*arguments).stderr


COMPLETING = """
eval "$(_TAXI_AIM_COMPLETE=source_bash taxi-aim)"
read -ra specification < <(complete -p taxi-aim)
COMP_WORDS=(taxi-aim --workspace here run --st) COMP_CWORD=4
"${specification[-2]}" taxi-aim
echo "${COMPREPLY[@]}"
"""


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
def test_bash_completes_an_option():
    path = {"PATH": f"{TAXI_AIM.parent}{os.pathsep}{os.environ['PATH']}"}
    said = subprocess.check_output(["bash", "-c", COMPLETING], env=os.environ | path, text=True)
    assert said == "--streets\n"


@pytest.mark.parametrize("deleted", [[], ["zones.json"], ["zones.json", "streets", "trips"]])
def test_inputs_that_a_run_can_do_without_are_no_mistake(tmp_path, launched, deleted):
    workspace = migration(tmp_path).workspace
    for name in deleted:
        remove(workspace / "inputs" / name)
    for command in (["run"], ["signal", "x"], ["forget", "06.csv"]):
        done = taxi_aim_here(*command, "--workspace", workspace)
        assert done.returncode == 0, done.stderr
    assert len(launched) == 3


def test_help_loads_no_heavy_package():
    script = "import sys; from flows.cli import command_line; command_line(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pydantic", "httpx", "numpy", "duckdb", "prefect"} & set(loaded)
