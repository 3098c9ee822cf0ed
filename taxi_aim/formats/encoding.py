"""Decoding: Unicode where the bytes are valid as such, else a code page."""

import codecs
import re

LEGACY = "cp1252"
LEGACY_NOTE = "The text is not Unicode; it is read as Windows-1252."

_LEGACY_BYTES = {
    0xDC00 + n: bytes([n]).decode(LEGACY, errors="ignore") or chr(n) for n in range(128, 256)
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """Return UTF-16 or UTF-32 if these first bytes show either, and None for other encodings."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:2000:2], head[1:2000:2]
    if odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.1 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.7 * len(even) and odd.count(0) < 0.1 * len(odd):
        return "utf-16-be"
    return None


def decode(content: bytes, legacy: str | None = None) -> str:
    """Decode whole lines. Bytes that are not Unicode are read as `legacy`, or as Windows-1252."""
    if wide := wide_encoding(content):
        return content.decode(wide, errors="replace").lstrip("\ufeff")
    try:
        text = content.decode()
    except UnicodeDecodeError:
        if legacy:
            return content.decode(legacy, errors="replace")
        # Only the bytes that are not UTF-8 are read in a legacy encoding; the rest stays UTF-8.
        text = content.decode(errors="surrogateescape").translate(_LEGACY_BYTES)
    return text.lstrip("\ufeff")


def decode_xml(content: bytes) -> str:
    """Decode an XML document by the encoding that it declares, and drop the declaration."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", content)
    name = declared[1].decode() if declared else None
    text = decode(content, None if name and name.lower().startswith("utf") else name)
    return re.sub(r"^\s*(<\?xml[^>]*>)?", "", text, count=1)


def is_binary(head: bytes) -> bool:
    """Tell whether these first bytes of a file hold too many control codes to be text."""
    controls = len(head) - len(head.translate(None, bytes([*range(9), *range(14, 26)])))
    return wide_encoding(head) is None and controls > 0.02 * len(head)


def is_utf8(content: bytes) -> bool:
    """Tell whether whole lines are valid UTF-8."""
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False
