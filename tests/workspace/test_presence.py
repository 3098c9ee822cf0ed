import os
import subprocess
import sys

from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.presence import GRACE_S, drop_mark, has_died, marked_runs, present

WAITING = """
import sys
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.presence import present
with present(Workspace.open(sys.argv[1]), "r"):
    print(flush=True)
    input()
"""


def test_a_run_is_alive_however_long_it_waits_and_dead_once_it_is_killed(tmp_path):
    workspace, pipe = Workspace.create(tmp_path), subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-c", WAITING, tmp_path], stdin=pipe, stdout=pipe
    ) as run:
        run.stdout.readline()
        drop_mark(workspace, "r")
        assert not has_died(workspace, "r", 1e6)
        assert marked_runs(workspace) == {"r"}
        run.kill()
        run.wait()
    assert has_died(workspace, "r", 0)
    drop_mark(workspace, "r")
    assert not marked_runs(workspace)


def test_a_run_gets_a_while_to_show_itself_and_to_report_its_end(tmp_path):
    workspace = Workspace.create(tmp_path)
    assert [has_died(workspace, "r", age) for age in (1, GRACE_S + 1)] == [False, True]
    with present(workspace, "r"):
        pass
    assert not has_died(workspace, "r", 1e6)
    os.utime(workspace.live_runs / "r.ended", (0, 0))
    assert has_died(workspace, "r", 1e6)
