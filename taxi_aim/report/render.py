"""Putting a page together from the folders in ``page``."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from taxi_aim.report.packing import script_json
from taxi_aim.report.rows import Row

_PAGE = Path(__file__).with_name("page")
_MAP_SCRIPTS = (
    *("streets", "view", "strokes", "labels", "markers", "map", "gestures"),
    *("legend", "ranking", "spelling", "search", "address"),
)


def render_page(folder: str, scripts: Sequence[str], content: Row, **fields: object) -> str:
    """Fill a folder's ``page.html`` with `fields`. Its scripts run in order, and read `content`."""
    environment = Environment(
        loader=FileSystemLoader(_PAGE), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["count"] = "{:,}".format
    files = ["shared/data", *(f"map/{name}" for name in _MAP_SCRIPTS)]
    files += [f"{folder}/{name}" for name in scripts]
    return environment.get_template(f"{folder}/page.html").render(
        script="\n".join((_PAGE / f"{name}.js").read_text(encoding="utf-8") for name in files),
        content=script_json(content),
        **fields,
    )
