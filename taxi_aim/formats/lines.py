"""Streamed text in the one form that a bulk parser reads without losing or refusing a line.

That form is UTF-8 with one record a line and every quote closed. Nearly all files have it, which
one quick pass over their bytes confirms; the others are copied with the faulty lines mended.
"""

import codecs
import io
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.formats.dialect import Dialect
from taxi_aim.formats.encoding import decode, is_utf8, wide_encoding
from taxi_aim.formats.fields import MAX_LINES_PER_RECORD, join_fields, records

MAX_LINE_BYTES = 1_000_000


def whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Yield the same bytes in pieces that end with a line. UTF-16 and UTF-32 become UTF-8."""
    source = iter(blocks)
    first = next(source, b"")
    source = chain([first], source)
    if wide := wide_encoding(first):
        source = (text.encode() for text in codecs.iterdecode(source, wide, errors="replace"))
    rest = b""
    for block in source:
        end = _last_line_end(block)
        open_bytes = len(rest) + (_first_line_end(block) if end else len(block))
        if open_bytes > MAX_LINE_BYTES:
            raise InputError(
                f"{name} has a line of more than {MAX_LINE_BYTES:,} bytes, so it is damaged or "
                "not a table. Check the file, or save it again as CSV."
            )
        if end:
            yield rest + memoryview(block)[:end]
            rest = b""
        rest += block[end:]
    if rest:
        yield rest


def _last_line_end(block: bytes) -> int:
    return block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1


def _first_line_end(block: bytes) -> int:
    return block.find(b"\n") + 1 or block.find(b"\r") + 1


def is_regular(piece: bytes, separator: str) -> bool:
    """Tell whether UTF-8 lines need no mending. Runs of spaces between fields always do."""
    return not (separator == " " and _has_loose_spaces(piece)) and quotes_are_sound(
        piece, separator
    )


def _has_loose_spaces(piece: bytes) -> bool:
    """Tell whether there is a tab, or a space after another space or at the start of a line."""
    text = np.frombuffer(b"\n" + piece, np.uint8)
    return b"\t" in piece or bool(((text[1:] == ord(" ")) & (text[:-1] <= ord(" "))).any())


def quotes_are_sound(piece: bytes, separator: str) -> bool:
    """Tell whether each quote opens a field and closes at its end, on the same line."""
    if b'"' not in piece:
        return True
    text = np.frombuffer(piece.removeprefix(codecs.BOM_UTF8) + b"\n", np.uint8)
    quotes, breaks = _bits(text == ord('"')), _bits(text == ord("\n"))
    if b"\r" in piece:
        breaks |= _bits(text == ord("\r"))
    # A running parity of the quotes, 64 bytes at a time, marks the bytes inside them.
    inside = quotes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        inside ^= inside << np.uint64(shift)
    inside[1:] ^= -np.bitwise_xor.accumulate(inside >> np.uint64(63))[:-1]
    bounds = quotes | breaks | _bits(text == ord(separator))
    stray_opening = quotes & inside & ~_next(bounds, first=1)
    stray_closing = _next(quotes & ~inside, first=0) & ~bounds
    return not ((inside & breaks) | stray_opening | stray_closing).any()


def _bits(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    packed = np.packbits(flags, bitorder="little")
    words = np.zeros(len(packed) // 8 + 1, "<u8")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def _next(words: NDArray[np.uint64], *, first: int) -> NDArray[np.uint64]:
    """Move each flag on to the next byte. The first byte gets the flag `first`."""
    moved = words << np.uint64(1)
    moved[1:] |= words[:-1] >> np.uint64(63)
    moved[0] |= np.uint64(first)
    return moved


def mended(pieces: Iterable[bytes], dialect: Dialect, encoding: str | None) -> Iterator[bytes]:
    """Yield the lines as UTF-8, written so that any CSV parser finds the dialect's fields."""
    held: list[str] = []
    for raw in pieces:
        piece = raw if is_utf8(raw) else decode(raw, encoding).encode()
        if not held and is_regular(piece, dialect.separator):
            yield piece
            continue
        lines = held + io.StringIO(piece.decode().replace("\ufeff", ""), newline=None).readlines()
        done, held = _mend_lines(lines, dialect, keep=MAX_LINES_PER_RECORD)
        yield done
    yield _mend_lines(held, dialect, keep=0)[0]


def _mend_lines(lines: list[str], dialect: Dialect, *, keep: int) -> tuple[bytes, list[str]]:
    """Return the mended lines, and up to `keep` last ones whose quote may close later."""
    separator = dialect.separator
    out: list[str] = []
    held: list[str] = []
    for at, record in records([line.removesuffix("\n") for line in lines], separator):
        if len(lines) - at <= keep and lines[at].count('"') % 2:
            held = lines[at:]
            break
        plain = separator != " " and '"' not in record
        out.append(record if plain else join_fields(dialect.split(record), separator))
    # A missing last line end stays missing: it is the sign of a file that was cut short.
    ended = out and (held or lines[-1].endswith("\n"))
    return ("\n".join(out) + ("\n" if ended else "")).encode(), held
