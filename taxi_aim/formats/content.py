"""The whole content of a file that is read into memory: streets, zones, graphs and signals."""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path, PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import Content, UnpackLimit, is_hidden, unpack
from taxi_aim.formats.encoding import LEGACY_NOTE, decode, is_utf8, wide_encoding
from taxi_aim.formats.kinds import check_is_text, empty_error

Member = tuple[Content, bytes]

MEMORY_LIMIT = UnpackLimit(2e9, "Unpack it yourself.")

_DOCUMENT = re.compile(r"(readme|licen[cs]e|copying)\b.*|.*\.(md|pdf|html?|png)", re.IGNORECASE)
_ZEROED_BLOCK = "\0" * 256


def read_content(file: Path) -> Member:
    """Return a file's description and all its unpacked bytes. A zip must hold one file of data."""
    with closing(read_members(file)) as members:
        return only_member(file, list(islice(members, 2)))


def read_members(file: Path) -> Generator[Member, None, None]:
    """Yield the description and the unpacked bytes of a file, or of each file of data in a zip."""
    with closing(unpack(file, MEMORY_LIMIT, is_data)) as contents:
        for content in contents:
            yield content, content.path.read_bytes() if content.path else b"".join(content.blocks)


def only_member(file: Path, members: Sequence[Member]) -> Member:
    """Return the one member of a file. Several are refused, and so is an empty one."""
    if len(members) > 1:
        names = " and ".join(PurePath(content.name).name for content, _ in members[:2])
        raise InputError(f"{file} holds several files, such as {names}. Unpack it first.")
    if not members or not members[0][1] or members[0][1].isspace():
        raise empty_error(file)
    return members[0]


def read_bytes(file: Path, limit: int | None = None) -> bytes:
    """Return a file's unpacked bytes, or only the first `limit`. An empty file is refused."""
    if not limit:
        return read_content(file)[1]
    with closing(unpack(file, MEMORY_LIMIT, is_data)) as contents:
        head = next((content.head for content in contents), b"")
    if not head or head.isspace():
        raise empty_error(file)
    return head[:limit]


def as_text(content: Content, data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return what `read_content` read as text with LF line ends, and a note if it is not Unicode.

    Raises:
        InputError: The bytes are not text, or are damaged.

    """
    check_is_text(content)
    wide = wide_encoding(data)
    text = decode(data, encoding).replace("\ufeff", "").rstrip("\x1a\0")
    if _ZEROED_BLOCK in text or (wide and len(data) % 2):
        raise InputError(f"{content.name} is damaged or cut short. Download or write it again.")
    guessed = not (encoding or wide or is_utf8(data))
    return text.replace("\r\n", "\n").replace("\r", "\n"), [LEGACY_NOTE] if guessed else []


def is_data(member: PurePath) -> bool:
    """Tell whether a member of an archive is neither hidden nor a document such as a README."""
    return not (is_hidden(member.name) or _DOCUMENT.fullmatch(member.name))
