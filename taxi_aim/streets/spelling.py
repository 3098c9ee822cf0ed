"""The names of streets in one spelling, so that "E 42nd St" finds East 42nd Street."""

import re
import unicodedata

from taxi_aim.resources import read_schema

NAME_SEPARATOR = " / "  # between the names of an edge that has several

_LEFT_OUT = re.compile("[\u0300-\u036f'\u2019]")  # accents and apostrophes
_JOINT = re.compile("(?<=[a-z])(?=[A-Z])")  # as in East42ndStreet
_ORDINAL_ENDING = re.compile("(?<=[0-9])(st|nd|rd|th)(?![a-z])")
# A number, or a run of anything but digits, white space and ASCII punctuation.
_WORD = re.compile(r"[0-9]+|[^\s!-@\[-`{-~]+")


def name_words(name: str) -> list[str]:
    """Return the words of a name in lower case and in their short forms."""
    short = read_schema("street_spellings")["words"]
    plain = _JOINT.sub(" ", _LEFT_OUT.sub("", unicodedata.normalize("NFKD", name))).lower()
    words = (short.get(word, word) for word in _WORD.findall(_ORDINAL_ENDING.sub(" ", plain)))
    return [word for word in words if word]


def name_key(name: str) -> str:
    """Return what all spellings of a name have in common, such as ``e42st``."""
    return "".join(name_words(name))
