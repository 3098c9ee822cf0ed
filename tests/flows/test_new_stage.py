"""The architecture page's example of a new stage, added to a copy of the source."""

import os
import re
import shutil
import subprocess
import sys

from tests.commands import ROOT, environment


def test_a_declaration_and_a_task_make_publish_and_keep_a_new_table(
    published, prefect_api, tmp_path
):
    for folder in ("flows", "tasks", "taxi_aim", "sql", "schemas"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs/architecture.md").read_text()
    for name, text in re.findall(
        r"^```(?:py|yaml)\n# (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL
    ):
        file = tmp_path / name
        before, marker, after = (file.read_text() if file.exists() else "").partition("# The order")
        file.write_text(before + text + marker + after)
    published.set("[resources]\nkeep_days = 0")

    def taxi_aim(*arguments):
        command = [sys.executable, "-c", "from flows.cli import main; main()", *arguments]
        variables = environment(prefect_api, TAXI_AIM_WORKSPACE=os.fspath(published.workspace))
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True)

    taxi_aim("run")

    same = "select (select sum(trips) from daily_pickups) = (select count(*) from routed_trips)"
    assert taxi_aim("sql", same, "--format", "csv").split()[-1] == "true"
    assert len(published.outputs("daily-pickups")) == 1
