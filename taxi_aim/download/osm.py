"""The streets of a named place: Nominatim finds its boundary, and Overpass returns the roads."""

import json
import logging
import re
from pathlib import Path
from typing import Any

from taxi_aim.atomic import new_file
from taxi_aim.download.transfer import TryAgainError, request, save_body, with_retries
from taxi_aim.errors import DownloadError
from taxi_aim.settings.download import DownloadSettings

_TIMEOUT_S = 600
# A first sieve, to keep the reply small. The street reader decides which ways are drivable.
_ROADS = "motorway|trunk|primary|secondary|tertiary|unclassified|residential|living_street|road"
_QUERY = (
    "[out:json][timeout:{timeout_s}];{kind}({osm_id});map_to_area->.place;"
    'way(area.place)["highway"~"^({roads})(_link)?$"]->.roads;'
    '(.roads;node(w.roads);rel(bw.roads)["type"~"^restriction"];);out;'
)

_log = logging.getLogger(__name__)


def fetch_streets(downloads: Path, place: str, settings: DownloadSettings) -> Path:
    """Download a place's roads and turn restrictions from Overpass, unless they are there."""
    words = re.findall(r"[^\W_]+", place.lower())
    target = downloads / f"streets_{'-'.join(words)[:80]}.json"
    if not target.exists():
        area = _find_area(place, settings)
        _log.info("Fetching the streets of %s", area.get("display_name", place))
        query = _QUERY.format(
            timeout_s=_TIMEOUT_S, kind=area["osm_type"], osm_id=int(area["osm_id"]), roads=_ROADS
        )
        with new_file(target) as draft:
            url = settings.overpass_url
            if not with_retries(url, lambda: _ask_overpass(url, query, draft), settings):
                raise DownloadError(f"OpenStreetMap has no roads within {place!r}.")
    return target


def _find_area(place: str, settings: DownloadSettings) -> dict[str, Any]:
    def search() -> Any:  # noqa: ANN401
        with request(settings.nominatim_url, params={"q": place, "format": "jsonv2"}) as reply:
            return _parse(reply.read(), list)

    found = with_retries(settings.nominatim_url, search, settings)
    areas: list[dict[str, Any]] = [
        each
        for each in found
        if each.get("osm_type") in {"relation", "way"}
        and each.get("category") in {"boundary", "place"}
    ]
    if not areas:
        raise DownloadError(
            f"OpenStreetMap knows no area named {place!r}. Name a city or a district in full, as"
            " in 'Manhattan, New York'."
        )
    return areas[0]


def _ask_overpass(url: str, query: str, file: Path) -> bool:
    with request(url, form={"data": query}, timeout_s=_TIMEOUT_S + 60) as reply:
        save_body(reply, file)
    content = _parse(file.read_bytes(), dict)
    # A query that runs out of time or memory still ends with status 200, and with part of the data.
    if "error" in content.get("remark", ""):
        raise TryAgainError(content["remark"])
    return bool(content.get("elements"))


def _parse(body: bytes, shape: type) -> Any:  # noqa: ANN401
    try:
        content = json.loads(body)
    except ValueError:
        content = None
    if not isinstance(content, shape):
        raise TryAgainError("the reply is not the JSON that was asked for")
    return content
