"""Calling a function in a process of its own."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from taxi_aim.apart import Apart, GivenUpError
from tests.commands import wait_for


def test_the_work_is_done_elsewhere_with_its_share_of_threads(tmp_path):
    code = f"import os; open({str(tmp_path / 'out')!r}, 'w').write("
    Apart(3)(exec, code + "f\"{os.getppid()} {os.environ['OPENBLAS_NUM_THREADS']}\")")
    assert (tmp_path / "out").read_text() == f"{os.getpid()} 3"


def test_an_error_and_a_crash_reach_the_caller(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        Apart(1)(Path.read_text, tmp_path / "absent")
    with pytest.raises(ChildProcessError, match="status 9"):
        Apart(1)(os._exit, 9)


def test_giving_up_ends_the_work_and_refuses_more():
    apart = Apart(1)
    with ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(apart, time.sleep, 600)
        wait_for(lambda: apart._processes, pause_s=0.01)
        apart.give_up()
        with pytest.raises(GivenUpError):
            waiting.result(60)
    with pytest.raises(GivenUpError):
        apart(print)


def test_the_work_ends_with_a_killed_caller(tmp_path):
    work = f"import time; open({str(tmp_path / 'begun')!r}, 'w'); time.sleep(600)"
    script = f"from taxi_aim.apart import Apart; Apart(1)(exec, {work!r})"
    with subprocess.Popen([sys.executable, "-c", script]) as caller:
        wait_for((tmp_path / "begun").exists, pause_s=0.05)
        children = psutil.Process(caller.pid).children()
        caller.kill()
    assert children
    assert not psutil.wait_procs(children, 60)[1]
