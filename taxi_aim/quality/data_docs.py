"""Great Expectations' Data Docs, put together from the pages that each check left."""

import html
import shutil
from collections.abc import Sequence
from pathlib import Path

from taxi_aim.atomic import UNFINISHED, remove, write_text
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import Verdict

_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Data Docs | taxi-aim</title>
<style>body {{font: 15px system-ui; margin: 2em}} td, th {{padding: .3em 1em; text-align: left}}
tr:nth-child(even) {{background: #f3f3f3}}</style>
<h1>Data Docs</h1>
<table><tr><th>Checked</th><th>Suite</th><th>Met</th><th>Not met</th></tr>
{rows}
</table></html>
"""


def write_data_docs(index: Path, checks: Sequence[tuple[str, Output]]) -> None:
    """Make the site list just these checks, each given as what was checked and its output.

    The first page is plain HTML, because Great Expectations' own stays blank without a network.
    """
    site = index.parent
    # A run that was killed here may have left some.
    for draft in list(site.rglob(f".*{UNFINISHED}")):
        remove(draft)
    rows, current, suites = [], set(), {}
    for title, check in checks:
        verdict = Verdict.load(check)
        # The links within the page assume that it lies this deep in the site.
        page = Path("validations", verdict.suite, check.key, "latest", "result.html")
        if not (site / page).exists():
            write_text(site / page, check["result"].read_text(encoding="utf-8"))
        current.add(check.key)
        suites[verdict.suite] = check["suite"]
        unmet = [each.expectation for each in verdict.findings if not each.success]
        cells = [
            f'<a href="{page.as_posix()}">{html.escape(title)}</a>',
            f'<a href="expectations/{verdict.suite}.html">{verdict.suite}</a>',
            f"{len(verdict.findings) - len(unmet)} of {len(verdict.findings)}",
            ", ".join(unmet),
        ]
        rows.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    (site / "expectations").mkdir(parents=True, exist_ok=True)
    for suite, source in suites.items():
        shutil.copyfile(source, site / "expectations" / f"{suite}.html")
    write_text(index, _PAGE.format(rows="\n".join(rows)))
    for folder in list(site.glob("validations/*/*")):
        if folder.name not in current:
            remove(folder)
