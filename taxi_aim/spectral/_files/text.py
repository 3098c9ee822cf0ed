"""The bytes and the text of a file, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import lzma
import zlib
from pathlib import Path

from taxi_aim.errors import InputError

_COMPRESSIONS = {b"\x1f\x8b": gzip.decompress, b"\xfd7zXZ": lzma.decompress}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}


def read_bytes(path: Path) -> bytes:
    """The content, unpacked if it is compressed with gzip, bzip2 or xz."""
    try:
        data = path.read_bytes()
        if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
            return bz2.decompress(data)
        for magic, unpack in _COMPRESSIONS.items():
            if data.startswith(magic):
                return unpack(data)
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}.") from error
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: is a zip archive or a workbook. Unpack it, or save it as CSV.")
    return data


def decode(path: Path, data: bytes, notes: list[str]) -> str:
    """The text with plain line ends; a guess at the encoding goes into the notes."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 3:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or 0 in data:
            raise InputError(f"{path}: is not a text file, or is cut short.") from None
        notes.append(f"{path}: bytes that are not UTF-8 were read as Windows-1252.")
        text = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
