"""The manual is current, and its examples print what it says they do.

Blocks fenced as ``sh``, ``sql`` or ``python`` are run, in the order of their page, beside a copy of
the demo's workspace. Each line of an ``sh`` block is a `taxi-aim` command, and an ``sql`` block is
given to `taxi-aim sql`. Fence an example as ``text`` if it cannot run on the demo.

A block fenced as ``output``, straight after one of those, holds all that it prints to standard
output. Without one, it must print nothing there. In an ``output`` block:

- ``...`` within a line stands for any text on that line, so ``0.3...`` pins one digit.
- A line of only ``...`` stands for any number of lines.
- Blank lines, and the lengths of runs of spaces or dashes, do not count: a table's columns widen
  with its values.

Learned routes and late digits can differ between machines. So pin headings, names, sentences and
exact counts, and write ``...`` for the numbers that follow from routes.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from docs.generate import pages
from taxi_aim.settings import load_settings
from tests.commands import ROOT, taxi_aim_here

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNABLE = ("sh", "sql", "python")
BLOCK = re.compile(
    r"^```(\w+)\n(.*?)^```\n(?:\n*```output\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL
)


def blocks(text, *languages):
    """The language, code and shown output of each block in one of `languages`."""
    return [block for block in BLOCK.findall(text) if block[0] in languages]


def having(*languages):
    chosen = [page for page in PAGES if blocks(page.read_text(), *languages)]
    return pytest.mark.parametrize("page", chosen, ids=[page.name for page in chosen])


def plain_lines(text):
    lines = (" ".join(line.split()) for line in re.sub(r"([-─═])\1+", r"\1\1", text).splitlines())
    return [line for line in lines if line]


def matches(shown, printed):
    """Whether `printed` is what an ``output`` block shows. One that pins nothing never matches."""
    if shown and not re.search(r"\w", shown):
        return False
    lines = plain_lines(printed)
    ends = [0]  # How many of the printed lines the shown ones so far can stand for
    for line in plain_lines(shown):
        if line == "...":
            ends = range(ends[0], len(lines) + 1)
        else:
            pattern = re.compile(".*".join(map(re.escape, re.split(r"\.{3}(?!\.)", line))))
            ends = [end + 1 for end in ends if end < len(lines) and pattern.fullmatch(lines[end])]
        if not ends:
            return False
    return len(lines) in ends


def run_command(program, *arguments, api):
    assert program == "taxi-aim"
    done = taxi_aim_here(*arguments, api=api)
    assert done.returncode == 0, (arguments, done.stderr)
    return done.stdout


def run_block(language, code, api):
    """Run an example, and return its standard output."""
    if language == "python":
        return subprocess.check_output([sys.executable, "-c", code], text=True)
    if language == "sql":
        table = run_command("taxi-aim", "sql", "--", code, api=api)
        assert table.splitlines()[2:], f"No rows: {code}"
        return table
    commands = [shlex.split(line, comments=True) for line in code.splitlines()]
    return "".join(run_command(*command, api=api) for command in commands)


def test_generated_pages_are_current():
    stored = {name: (ROOT / "docs" / name).read_text() for name in pages()}
    assert stored == pages(), "run `make docs`"


@having(*RUNNABLE)
@pytest.mark.usefixtures("flows")
def test_examples_print_on_the_demo_what_the_page_shows(
    page, demo_workspace, prefect_api, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo_workspace, tmp_path / "taxi-aim-workspace")
    wrong = []
    for language, code, shown in blocks(page.read_text(), *RUNNABLE):
        printed = run_block(language, code, prefect_api)
        if not matches(shown, printed):
            wrong.append(
                f"{code}prints\n{printed[:4000]}\nbut the page shows\n{shown or 'nothing'}"
            )
    assert not wrong, "\n\n".join(wrong)


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_every_shown_output_follows_an_example_that_is_run(page):
    text = page.read_text()
    assert text.count("```output") == sum(bool(shown) for *_, shown in blocks(text, *RUNNABLE))


def test_an_output_belongs_only_to_the_block_straight_before_it():
    text = "```sh\na\n```\nWords.\n```output\nb\n```\n```sql\nc\n```\n\n```output\nd\n```\n"
    assert blocks(text, *RUNNABLE) == [("sh", "a\n", ""), ("sql", "c\n", "d\n")]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("name share\n-- --\nMill 0.31\nFord 0.25", True),
        ("name share\n...\nMill 0.3...\n...", True),
        ("...\n... 0.25\n...", True),
        ("...\nFord 0....", True),
        ("...\nFord 1....", False),
        ("", False),
        ("...", False),
        ("...\n-- --\n...", False),
        ("name trips\n...", False),
        ("...\nMill 0.4...\n...", False),
        ("...\nMill 0.3\n...", False),
        ("...\nM.ll 0.31\n...", False),
        ("...\nMill 0.31", False),
        ("Mill 0.31\n...", False),
        ("...\nFord ...\nMill ...\n...", False),
        ("...\nMill ... 0.25", False),
        ("...\nFord 0.25\nQuay ...", False),
    ],
)
def test_shown_output_matches_only_the_same_lines_in_the_same_order(shown, expected):
    assert matches(shown, "\nname  share\n----  -----\nMill   0.31\nFord   0.25\n") is expected


def test_an_example_that_prints_nothing_shows_nothing():
    assert matches("", "")
    assert not matches("Done.\n", "")


@having("toml")
def test_settings_examples_are_valid(page, tmp_path):
    defaults = load_settings(tmp_path)
    for _, text, _ in blocks(page.read_text(), "toml"):
        (tmp_path / "taxi-aim.toml").write_text(text)
        assert load_settings(tmp_path) != defaults


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere_and_the_readme_leads_to_every_page(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [each for each in targets if not (page.parent / each).exists()] == []
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_to_sections_name_their_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text())
    lost = [
        f"{name}#{anchor}"
        for name, anchor in links
        if anchor not in anchors(page.parent / (name or page.name))
    ]
    assert lost == []
