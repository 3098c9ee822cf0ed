"""The streets of a named place: Nominatim finds its boundary, and Overpass returns the roads."""

import json
import logging
import re
from pathlib import Path
from typing import Any

from taxi_aim.atomic import new_file
from taxi_aim.download.service import TryAgainError, WebService
from taxi_aim.download.transfer import request, save_body, with_retries
from taxi_aim.errors import DownloadError
from taxi_aim.settings.download import DownloadSettings

_USE_EXTRACT = "give `taxi-aim run --streets` an .osm.pbf extract of OpenStreetMap"
_NOMINATIM = WebService(
    "download.nominatim_url",
    later=f"Run the command again later, or {_USE_EXTRACT}.",
    least_wait_s=1,
    rate_limit_wait_s=30,
    policy="https://operations.osmfoundation.org/policies/nominatim/",
)
_OVERPASS = WebService(
    "download.overpass_url",
    later=f"Run the command again later, which starts the query anew, or {_USE_EXTRACT}.",
    least_wait_s=1,
    rate_limit_wait_s=30,
    policy="https://wiki.openstreetmap.org/wiki/Overpass_API#Public_Overpass_API_instances",
)

# Nominatim's categories, each with the types that are a town or the like. The other boundaries are
# parks and postal or electoral districts; the other places are houses, squares and seas.
_AREA_TYPES = {
    "boundary": {"administrative", "census", "place"},
    "place": {
        *("country", "state", "province", "region", "county", "district", "subdistrict"),
        *("municipality", "city", "town", "village", "hamlet", "locality"),
        *("borough", "suburb", "quarter", "neighbourhood", "archipelago", "island", "islet"),
    },
}

_TIMEOUT_S = 600
# A first sieve, to keep the reply small. The street reader decides which ways are drivable.
_ROADS = (
    "motorway|trunk|primary|secondary|tertiary|unclassified|residential|living_street|road|busway"
)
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
        area = _choose_area(place, _search(place, settings))
        _log.info("Fetching the streets of %s", area.get("display_name", place))
        query = _QUERY.format(
            timeout_s=_TIMEOUT_S, kind=area["osm_type"], osm_id=int(area["osm_id"]), roads=_ROADS
        )
        with new_file(target) as draft:
            if not _ask_overpass(query, draft, settings):
                raise DownloadError(
                    f"OpenStreetMap has no roads within {place!r}. Name a larger place."
                )
    return target


def _search(place: str, settings: DownloadSettings) -> list[dict[str, Any]]:
    url, asked = settings.nominatim_url, {"q": place, "format": "jsonv2"}

    def attempt() -> list[dict[str, Any]]:
        with request(_NOMINATIM, url, params=asked) as reply:
            return [each for each in _parse(reply.read(), list) if isinstance(each, dict)]

    return with_retries(_NOMINATIM, url, attempt, settings)


def _choose_area(place: str, found: list[dict[str, Any]]) -> dict[str, Any]:
    """The best result that is the outline of a town or the like. Many districts are only points."""
    areas = [
        each
        for each in found
        if each.get("osm_type") in {"relation", "way"}
        and each.get("type") in _AREA_TYPES.get(each.get("category", ""), ())
    ]
    if not areas:
        best = f" Its best match is {_describe(found[0])}." if found else ""
        raise DownloadError(
            f"OpenStreetMap knows no area named {place!r} that is a city or a district.{best} Name"
            f" one in full, as in 'Manhattan, New York', or {_USE_EXTRACT}."
        )
    if areas[0] is not found[0]:
        _log.warning(
            "The best match for %r is %s, which is not the outline of a city or a district. Taking"
            " %s instead. If that is another place, delete the file and name the place in full.",
            place,
            _describe(found[0]),
            _describe(areas[0]),
        )
    return areas[0]


def _describe(result: dict[str, Any]) -> str:
    shape = "a point, " if result.get("osm_type") == "node" else ""
    return f"{result.get('display_name')} ({shape}{result.get('category')}={result.get('type')})"


def _ask_overpass(query: str, file: Path, settings: DownloadSettings) -> bool:
    """Save the reply to a query; false if it has no elements."""
    url, timeouts = settings.overpass_url, 0

    def attempt() -> bool:
        nonlocal timeouts
        with request(_OVERPASS, url, form={"data": query}, timeout_s=_TIMEOUT_S + 60) as reply:
            save_body(reply, file)
        content = _parse(file.read_bytes(), dict)
        # A query that is aborted still ends with status 200, and with part of the data.
        remark = str(content.get("remark", ""))
        if "error" not in remark:
            return bool(content.get("elements"))
        # The memory that a query needs is always the same. Its time also depends on the load.
        timeouts += "timed out" in remark
        if "out of memory" in remark or timeouts > 1:
            raise DownloadError(
                f"The place is too large for {url} ({remark}). Name a smaller one, or"
                f" {_USE_EXTRACT}."
            )
        raise _passing_fault(remark, remark.encode())

    return with_retries(_OVERPASS, url, attempt, settings)


def _parse(body: bytes, shape: type) -> Any:  # noqa: ANN401
    try:
        content = json.loads(body)
    except ValueError:
        content = None
    if not isinstance(content, shape):
        raise _passing_fault("the reply is not the JSON that was asked for", body)
    return content


def _passing_fault(cause: str, said: bytes) -> TryAgainError:
    # Overpass may tell of its rate limit in the text alone.
    return TryAgainError(cause, _OVERPASS.rate_limit_wait_s if b"::rate_limited" in said else 0)
