"""What the name of a trip column means."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from taxi_aim.formats.names import squash
from taxi_aim.resources import read_schema

_SIDELESS = ("duration", "distance", "vendor", "line")
_NARROWER = {
    "lat": ("zone",),
    "lon": ("zone",),
    "point": ("zone", "area"),
    "zone": ("area",),
    "line": ("point",),
}
# Added to the rank of a name that has words of its own.
GUESSED = 100


@dataclass(frozen=True)
class Meaning:
    """The meaning of a name; of two columns with one meaning, the lower `rank` is the likelier."""

    side: str | None
    kind: str
    rank: int
    unit: str | None = None
    clock: str | None = None


@cache
def _vocabulary() -> dict[str, tuple[str, str, int]]:
    """For each word: its role, its value in that role and its place among its synonyms."""
    words = read_schema("reading/trip_words")
    groups = {"side": words["sides"], "kind": words["meanings"], "filler": {"": words["fillers"]}}
    groups["clock"] = words["clocks"]
    return {
        word: (role, value, place)
        for role, group in (groups | words["units"]).items()
        for value, synonyms in group.items()
        for place, word in enumerate(synonyms)
    }


@lru_cache(maxsize=4096)
def _segment(text: str) -> tuple[str, ...] | None:
    """The known words that make up the text, longest first; None if there are none."""
    if not text:
        return ()
    for end in range(min(len(text), 14), 0, -1):
        if text[:end] in _vocabulary() and (rest := _segment(text[end:])) is not None:
            return (text[:end], *rest)
    return None


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning | None:
    """What a column of this name holds, or None if it is of no use here."""
    if len(name) > 80 or not re.search("[A-Za-z]", name):
        return None
    words = _segment(squash(name))
    if words and (meaning := _combine(words, penalty=0)):
        return meaning
    # A name with words of its own, such as `yellow_pickup_latitude`, counts if nothing is plainer.
    tokens = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    known = [word for token in tokens for word in _segment(token) or () if len(word) > 2]
    # In `route_start_time`, the first word is no more than such a word of its own.
    known = [word for word in known if _vocabulary()[word][1] not in {"line", "area"}]
    meaning = _combine(tuple(known), penalty=GUESSED)
    return meaning if meaning and meaning.side and meaning.kind in {"time", "lat", "lon"} else None


def named_unit(name: str) -> str | None:
    """The unit of distance or duration that a column's name gives, if any."""
    meaning = meaning_of(name)
    return meaning.unit if meaning else None


def clock_of(name: str) -> str | None:
    """``local`` or ``utc``, if the name of a column of times says which clock it follows."""
    meaning = meaning_of(name)
    return meaning.clock if meaning and meaning.kind == "time" else None


def _combine(words: tuple[str, ...], *, penalty: int) -> Meaning | None:
    roles: dict[str, dict[str, int]] = {"side": {}, "kind": {}, "duration": {}, "distance": {}}
    for word in words:
        role, value, place = _vocabulary()[word]
        roles.setdefault(role, {}).setdefault(value, place)
    sides, kinds = roles["side"], roles["kind"]
    # The narrower word decides, as in `pickup_location_lat` and `route_geometry`.
    for narrow, wide in _NARROWER.items():
        for each in wide if narrow in kinds else ():
            kinds.pop(each, None)
    clock = next(iter(roles.get("clock", ())), None)
    if len(sides) > 1 or len(kinds) > 1:
        return None
    side = next(iter(sides), None)
    kind, rank = next(iter(kinds.items()), ("", 50))
    for measure in ("duration", "distance"):
        if roles[measure] and not side and (kind == measure or (not kind and "trip" in words)):
            return Meaning(None, measure, rank + penalty, next(iter(roles[measure])))
    if (kind in _SIDELESS and side) or not (kind or (side and len(words) == 1 + bool(clock))):
        return None
    return Meaning(side, kind or "time", rank + penalty, clock=clock)
