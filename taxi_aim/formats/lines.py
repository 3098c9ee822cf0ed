"""Text in the one form that DuckDB reads in parallel without losing or refusing a line.

That form is UTF-8 with one record a line and every quote closed. Nearly all files have it, which
one quick pass over their bytes confirms; the others are copied with the faulty lines mended.
"""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import BLOCK_BYTES
from taxi_aim.formats.encoding import decode, wide_encoding

MAX_LINE_BYTES = 1_000_000
_MAX_LINES_IN_A_FIELD = 20


def file_blocks(path: Path) -> Iterator[bytes]:
    """The content of a file in pieces that fit the processor's cache."""
    with path.open("rb", buffering=0) as file:
        while block := file.read(BLOCK_BYTES):
            yield block


def whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """The same bytes in pieces that end with a line; UTF-16 and UTF-32 become UTF-8."""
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


def is_utf8(piece: bytes) -> bool:
    """Whether whole lines are valid UTF-8."""
    try:
        return piece.isascii() or bool(piece.decode())
    except UnicodeDecodeError:
        return False


def quotes_are_sound(piece: bytes, delimiter: str) -> bool:
    """Whether each quote opens at the start of a field and closes at its end, on the same line."""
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
    bounds = quotes | breaks | _bits(text == ord(delimiter))
    stray_opening = quotes & inside & ~_next(bounds, first=1)
    stray_closing = _next(quotes & ~inside, first=0) & ~bounds
    return not ((inside & breaks) | stray_opening | stray_closing).any()


def _bits(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    packed = np.packbits(flags, bitorder="little")
    words = np.zeros(len(packed) // 8 + 1, "<u8")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def _next(words: NDArray[np.uint64], *, first: int) -> NDArray[np.uint64]:
    """The marks moved on by one byte."""
    moved = words << np.uint64(1)
    moved[1:] |= words[:-1] >> np.uint64(63)
    moved[0] |= np.uint64(first)
    return moved


def mended(pieces: Iterable[bytes], delimiter: str, encoding: str | None) -> Iterator[bytes]:
    """The lines as UTF-8, with quoted line breaks turned into spaces and stray quotes removed."""
    held: list[str] = []
    for raw in pieces:
        piece = raw if is_utf8(raw) else decode(raw, encoding).encode()
        if not held and quotes_are_sound(piece, delimiter):
            yield piece
            continue
        lines = held + io.StringIO(piece.decode().replace("\ufeff", ""), newline=None).readlines()
        done, held = _mend_lines(lines, delimiter, keep=_MAX_LINES_IN_A_FIELD)
        yield done
    yield _mend_lines(held, delimiter, keep=0)[0]


def _mend_lines(lines: list[str], delimiter: str, *, keep: int) -> tuple[bytes, list[str]]:
    """The mended lines, and up to `keep` last ones whose quote may close in the next piece."""
    mark = re.escape(delimiter)
    field = rf'(?: *"[^"]*(?:""[^"]*)*" *|[^"\n{mark}]*)'
    record = re.compile(rf"{field}(?:{mark}{field})*\n?")
    out = io.StringIO()
    at = 0
    while at < len(lines):
        line, taken = lines[at], 1
        if '"' in line:
            if line.count('"') % 2:
                if len(lines) - at <= keep:
                    break
                taken = _record_lines(lines[at : at + _MAX_LINES_IN_A_FIELD], record, delimiter)
            line = _requoted("".join(lines[at : at + taken]), record, delimiter)
        out.write(line)
        at += taken
    return out.getvalue().encode(), lines[at:]


def _record_lines(lines: list[str], record: re.Pattern[str], delimiter: str) -> int:
    """How many lines the record has whose first line leaves a quote open."""
    for count, line in enumerate(lines[1:], start=2):
        if line.count('"') % 2:
            return count if record.fullmatch("".join(lines[:count])) else 1
        if line.count(delimiter) >= max(lines[0].count(delimiter), 5):
            break  # a row of its own, which a stray quote must not swallow
    return 1


def _requoted(text: str, record: re.Pattern[str], delimiter: str) -> str:
    if not record.fullmatch(text):
        return text.replace('"', "")
    flat = text.removesuffix("\n").replace("\n", " ")
    fields = split_line(flat, delimiter)
    quoted = (f'"{field}"' if delimiter in field else field for field in fields)
    return delimiter.join(quoted) + ("\n" if text.endswith("\n") else "")


def split_line(line: str, delimiter: str) -> list[str]:
    """The fields of one line, without their quotes."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        fields = line.split(delimiter)
    return [field.replace('"', "") for field in fields]
