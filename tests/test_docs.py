"""The manual is current, and what it shows can be run."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from docs.generate import pages
from taxi_aim.settings import load_settings
from tests.commands import ROOT, query, taxi_aim_here

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The examples of the spectral package are run by its own tests.
WITH_WORKSPACE = [page for page in PAGES if page.name != "spectral-api.md"]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


def having(*languages):
    chosen = [page for page in WITH_WORKSPACE if blocks(page, *languages)]
    return pytest.mark.parametrize("page", chosen, ids=[page.name for page in chosen])


def test_generated_pages_are_current():
    stored = {name: (ROOT / "docs" / name).read_text() for name in pages()}
    assert stored == pages(), "run `make docs`"


@having("sh", "sql", "python")
@pytest.mark.usefixtures("flows")
def test_commands_queries_and_scripts_run_on_the_demo(
    page, demo_workspace, prefect_api, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    workspace = shutil.copytree(demo_workspace, tmp_path / "taxi-aim-workspace")
    for language, text in blocks(page, "sh", "sql", "python"):
        if language == "sql":
            assert query(workspace, text), text
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], check=True)
        else:
            for line in text.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "taxi-aim"
                done = taxi_aim_here(*arguments, api=prefect_api)
                assert done.returncode == 0, (line, done.stderr)


@having("toml")
def test_settings_examples_are_valid(page, tmp_path):
    defaults = load_settings(tmp_path)
    for _, text in blocks(page, "toml"):
        (tmp_path / "taxi-aim.toml").write_text(text)
        assert load_settings(tmp_path) != defaults


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere_and_the_readme_leads_to_every_page(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [each for each in targets if not (page.parent / each).exists()] == []
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()
