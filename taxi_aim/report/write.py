"""Writing the report."""

import calendar
from pathlib import Path

from taxi_aim.atomic import write_text
from taxi_aim.report.content import page_content
from taxi_aim.report.coverage import SHADES, build_calendar
from taxi_aim.report.notices import TRUST, report_notices
from taxi_aim.report.published import Published, read_published
from taxi_aim.report.render import render_page
from taxi_aim.report.wording import credit_lines
from taxi_aim.resources import read_schema
from taxi_aim.store.stages import ALERTS
from taxi_aim.store.summaries import Notes
from taxi_aim.workspace.folder import Workspace

_SCRIPTS = ("layers", "week", "places", "detail", "timeline", "chart", "figures", "main")


def write_report(workspace: Workspace, output: Path) -> None:
    """Write the page on what a workspace has published."""
    write_text(output, report_page(read_published(workspace)))


def report_page(published: Published) -> str:
    """Return the report as HTML."""
    return render_page(
        "report",
        _SCRIPTS,
        page_content(published),
        facts=published.facts,
        streets=published.streets,
        days=published.days,
        usable=[day["day"] for day in published.days if day["usable"]],
        outcomes=published.outcomes,
        meanings=read_schema("outcomes"),
        calendar=build_calendar(published.days),
        shades=SHADES,
        months=calendar.month_abbr[1:],
        alerts_shown=len(published.alerts),
        scale_factor=published.manifest.scale_factor,
        alert_count=published.alerts[0]["alerts"] if published.alerts else 0,
        alert_notes=[
            note
            for output in published.manifest.outputs_of(ALERTS).values()
            for note in Notes.load(output).notes
        ],
        notices=report_notices(published),
        trust=TRUST,
        credits=credit_lines(published),
    )
