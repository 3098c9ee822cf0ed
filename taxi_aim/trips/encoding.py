"""The encoding of a text file, from its first bytes."""

import codecs

LEGACY = "cp1252"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, with or without a byte-order mark; None for an encoding of single bytes."""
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
    """Whole lines as text: Unicode where the bytes are valid as such, else the code page."""
    try:
        text = content.decode(wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(wide_encoding(content) or legacy or LEGACY, errors="replace")
    return text.lstrip("\ufeff")


def is_binary(head: bytes) -> bool:
    """Whether these first bytes of a file cannot be text."""
    controls = len(head) - len(head.translate(None, bytes([*range(9), *range(14, 26)])))
    return wide_encoding(head) is None and controls > 0.02 * len(head) and b"\n" not in head[:1]
