"""The one rule of where a taxi may drive, and in which direction, in OpenStreetMap's tags."""

import re
from collections.abc import Collection, Mapping
from functools import cache

from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import Direction

Tags = Mapping[str, str]


def vehicles() -> list[str]:
    """List what a taxi is, in tags such as ``oneway:psv``. The narrowest comes first."""
    return [tag for tag in _access_tags() if tag != "access"]


def closure(tags: Tags, also_drivable: Collection[str] = (), *, own_classes: bool) -> str | None:
    """Return the tag that keeps a taxi off a way, as in ``highway=footway``; None if it is open.

    Args:
        tags: The way's tags. An edge that was merged from several ways has lists as values, and is
            closed if any of its parts is.
        also_drivable: Classes to keep besides the public streets.
        own_classes: Whether the source may have classes that OpenStreetMap has not.

    """
    classes = _words("classes")
    key, is_open = _access(tags)
    for kind in road_kinds(tags.get("highway", "")) or [""]:
        if kind in classes["drivable"] or kind in map(_plain, also_drivable):
            continue
        if kind in classes["for_buses"]:
            if not (is_open and key in _words("access")["taxi_tags"]):
                return f"highway={kind}"
        elif kind in classes["closed"] or not own_classes:
            return f"highway={kind}"
    if tags.get("area", "").lower() == "yes":
        return "area=yes"
    if not is_open:
        return f"{key}={tags[key]}"
    return "no direction at all times" if direction(tags) == "closed" else None


def direction(tags: Tags) -> Direction | None:
    """Return the direction in which a taxi may drive a way; None if its tags do not say."""
    keys = (*(f"oneway:{vehicle}" for vehicle in vehicles()), "oneway")
    meanings = (direction_of(tags[key], _oneway_codes()) for key in keys if key in tags)
    stated = next(filter(None, meanings), None)
    circular = re.search("roundabout|circular", tags.get("junction", "").lower())
    if stated is None and (circular or tags.get("highway") == "motorway"):
        stated = "forward"
    barred = {way for way in ("forward", "backward") if not _access(tags, f":{way}")[1]}
    if not barred:
        return stated
    left = ({"forward", "backward"} if stated in {None, "both"} else {stated}) - barred
    return "forward" if "forward" in left else "backward" if "backward" in left else "closed"


def blocks(tags: Tags) -> bool:
    """Tell whether a node with these tags stops a taxi, as a bollard or a locked gate does."""
    key, is_open = _access(tags)
    if key:
        return not is_open
    if tags.get("locked") == "yes" or tags.get("kerb") == "raised":
        return "barrier" in tags
    open_barriers = read_schema("reading/street_rules")["open_barriers"]
    return any(kind not in open_barriers for kind in road_kinds(tags.get("barrier", "")))


def permission(value: str) -> bool | None:
    """Tell whether the value of an access tag lets a taxi in; None if the value is not known.

    ``a;b`` admits both kinds of traffic, so one open value is enough. Of a merged edge's
    ``['a', 'b']``, one closed value is.
    """
    words = _words("access")
    values = road_kinds(value)
    opens, closes = (not words[meaning].isdisjoint(values) for meaning in ("open", "closed"))
    if closes and (_is_list(value) or not opens):
        return False
    return True if opens else None


def direction_of(value: str, codes: Mapping[str, Direction]) -> Direction | None:
    """Return what a value means by some codes. Of a merged edge, the one-way part decides."""
    meanings = {codes.get(code) for code in direction_codes(value)}
    if None in meanings:
        return None
    order: tuple[Direction, ...] = ("closed", "forward", "backward", "both")
    return next((meaning for meaning in order if meaning in meanings), None)


def direction_codes(value: str) -> list[str]:
    """Return the codes in a value, so that ``One Way`` is ``oneway`` and ``-1.0`` is ``-1``."""
    return [kind.replace("_", "") for kind in road_kinds(value)]


def road_kinds(value: str) -> list[str]:
    """Split a value, or a list of them, into words such as ``living_street``."""
    parts = re.split(r"""[;,]|['"]\s+['"]""" if _is_list(value) else ";", value)
    return [word for word in map(_plain, parts) if word not in {"", "nan", "none"}]


def _is_list(value: str) -> bool:
    return value.startswith(("[", "{"))


def _plain(word: str) -> str:
    word = re.sub(r"[.,]0+$", "", word.strip(" '\"[]{}").lower().replace("−", "-"))
    return re.sub(r"(?<=\w)[-\s]+", "_", word.removeprefix("+") or word)


def _access(tags: Tags, suffix: str = "") -> tuple[str, bool]:
    """Return the access tag that decides, or "" if none does, and whether it lets a taxi in."""
    for key in (tag + suffix for tag in _access_tags()):
        if key in tags and (is_open := permission(tags[key])) is not None:
            return key, is_open
    return "", True


def _access_tags() -> list[str]:
    tags: list[str] = read_schema("reading/street_rules")["access"]["tags"]
    return tags


@cache
def _words(section: str) -> dict[str, frozenset[str]]:
    lists = read_schema("reading/street_rules")[section]
    return {name: frozenset(words) for name, words in lists.items()}


@cache
def _oneway_codes() -> dict[str, Direction]:
    codes = read_schema("reading/street_rules")["directions"]["openstreetmap"]
    return {code: meaning for meaning, listed in codes.items() for code in listed}
