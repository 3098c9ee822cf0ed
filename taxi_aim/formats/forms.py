"""Naming the form of a file by its first bytes."""

import re
from dataclasses import dataclass
from functools import cache

from taxi_aim.formats.encoding import decode
from taxi_aim.resources import read_schema

_TEXT_BYTES = 1 << 16
_PREAMBLE = re.compile(r"(?:<!--.*?-->|<[?!][^>\[]*(?:\[[^\]]*\][^>]*)?>)\s*", re.DOTALL)
_ELEMENT = re.compile(r"<(?:[\w.-]++:)?(?P<name>[\w.-]++)(?:\s[^>]*+)?/?(?P<opens>>\s*+(?:<|$)|$)?")


@dataclass(frozen=True)
class Form:
    """An entry of ``schemas/reading/forms.yaml``, which describes the fields."""

    name: str
    magic: str | None = None
    root: str | None = None
    json: str | None = None
    text: str | None = None
    way_out: str = "Convert it to CSV"
    is_archive: bool = False
    reader: str | None = None
    gis_ending: str | None = None
    export_streets: str | None = None


def form_of(head: bytes) -> Form | None:
    """Return the form of a file with these first bytes; None for plain text and unknown bytes."""
    if form := binary_form(head):
        return form
    start = decode(head[:_TEXT_BYTES]).lstrip()
    root, is_json = xml_root(start), re.match(r'[\s\[\x1e]*\{\s*["}]|\[\s*\[', start)
    for form in _forms():
        if (
            (form.root and root and re.fullmatch(form.root, root))
            or (form.json and is_json and re.search(form.json, start))
            or (form.text and re.match(form.text, start))
        ):
            return form
    return None


def binary_form(head: bytes) -> Form | None:
    """Return the form of a file that is not text, if it is a known one."""
    return next(
        (f for f in _forms() if f.magic and re.match(f.magic.encode(), head, re.DOTALL)), None
    )


def xml_root(start: str) -> str | None:
    """Return the name of an XML document's first element; ``?`` if none begins, None if no XML."""
    declared, at = start.startswith("<?xml"), 0
    while preamble := _PREAMBLE.match(start, at):
        at = preamble.end()
    element = _ELEMENT.match(start, at)
    # A table may have a title such as <b>Trips</b>, but no document begins with text.
    if element and (declared or element["opens"] is not None):
        return element["name"]
    return "?" if declared else None


@cache
def _forms() -> list[Form]:
    return [Form(**entry) for entry in read_schema("reading/forms")]
