"""Writing the report."""

import calendar
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from taxi_aim.atomic import write_text
from taxi_aim.report.content import page_content
from taxi_aim.report.coverage import SHADES, build_calendar
from taxi_aim.report.packing import script_json
from taxi_aim.report.projections import project_signals
from taxi_aim.report.published import read_published
from taxi_aim.report.traffic import mean_traffic
from taxi_aim.report.wording import cautions, credit_lines
from taxi_aim.resources import read_schema
from taxi_aim.store.headlines import Alert
from taxi_aim.store.stages import ALERTS
from taxi_aim.store.summaries import Notes
from taxi_aim.workspace.folder import Workspace

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("data", "map", "gestures", "week", "places", "chart", "pdf", "figures", "main")


def write_report(workspace: Workspace, output: Path) -> None:
    """Write the page on what a workspace has published."""
    published = read_published(workspace)
    with ThreadPoolExecutor(1) as beside:
        traffic = beside.submit(mean_traffic, published)
        projections = project_signals(published)
    content = page_content(published, traffic.result(), projections)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["count"] = "{:,}".format
    page = environment.from_string(_read("report.html")).render(
        facts=published.facts,
        streets=published.streets,
        days=published.days,
        usable=[day["day"] for day in published.days if day["usable"]],
        outcomes=published.outcomes,
        meanings=read_schema("outcomes"),
        calendar=build_calendar(published.days),
        shades=SHADES,
        months=calendar.month_abbr[1:],
        alerts=[Alert(**row).cells() for row in published.alerts],
        alert_count=published.alerts[0]["alerts"] if published.alerts else 0,
        alert_notes=[
            note
            for output in published.manifest.outputs_of(ALERTS).values()
            for note in Notes.load(output).notes
        ],
        cautions=cautions(published),
        credits=credit_lines(published),
        style=_read("report.css"),
        content=script_json(content),
        script="\n".join(_read(f"{name}.js") for name in _SCRIPTS),
    )
    write_text(output, page)


def _read(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")
