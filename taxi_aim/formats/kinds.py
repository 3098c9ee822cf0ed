"""Recognising the files that are not delimited text, to say what they are."""

import re
from pathlib import PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import Content, is_zip
from taxi_aim.formats.encoding import decode, is_binary

_OTHER_FORMATS = {
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"\xd0\xcf\x11\xe0": "a spreadsheet. Save it as CSV",
    b"ARROW1": "an Arrow file. Save it as CSV",
    b"PAR1": "a Parquet file. Save it as CSV",
}
_BINARY_ENDINGS = frozenset({".parquet", ".zip", ".gz"})
_HEAD_BYTES = 4096


class OtherFormatError(InputError):
    """A sound file in a format that is not read. A reader of a whole folder may pass over it."""


def is_parquet(head: bytes) -> bool:
    """Tell whether a file with these first bytes is Parquet."""
    return head.startswith(b"PAR1")


def empty_error(name: object) -> InputError:
    """Return the error for a file that holds nothing to read."""
    return InputError(f"{name} is empty: it has no rows. Replace or remove it.")


def check_not_foreign(head: bytes, name: str) -> None:
    """Refuse a file whose first bytes show a format that is not read, or a failed download."""
    for magic, advice in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise OtherFormatError(f"{name} is {advice}.")
    if is_zip(head):  # unpacking leaves no other zip whole
        raise OtherFormatError(f"{name} is a spreadsheet. Save it as CSV.")
    if head[257:263] in {b"ustar\0", b"ustar "} and b"\0" in head[:257]:
        raise OtherFormatError(f"{name} is a tar archive. Unpack it first.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer. Fetch its content with `git lfs pull`.")
    if _start(head).startswith(("<!doctype html", "<html")):
        raise _web_page(name)


def check_is_text(content: Content) -> None:
    """Refuse content that is empty, binary or a web page."""
    name, head = content.name, content.head
    if not head:
        raise empty_error(name)
    check_not_foreign(head, name)
    misnamed = content.path and PurePath(name).suffix.lower() in _BINARY_ENDINGS
    if is_binary(head[:_HEAD_BYTES].rstrip(b"\0") or head) or (
        misnamed and len(head.splitlines()) < 2
    ):
        raise _faulty(name, "is damaged, or not a text file. Download or write it again")


def check_is_delimited(head: bytes, name: str) -> None:
    """Refuse text that is JSON or XML where a table is expected."""
    start = _start(head)
    if re.match(r'[\s\[]*\{\s*"', start):
        raise OtherFormatError(f"{name} is JSON, not a table. Convert it to CSV.")
    if start.startswith("<?xml"):
        raise _web_page(name)


def _start(head: bytes) -> str:
    return decode(head[:_HEAD_BYTES]).lstrip().lower()


def _web_page(name: str) -> InputError:
    return _faulty(name, "is a web page or XML, as a failed download leaves. Download it again")


def _faulty(name: str, fault: str) -> InputError:
    """Return the error for a faulty file. One without an ending never claimed to be a table."""
    kind = InputError if PurePath(name).suffix else OtherFormatError
    return kind(f"{name} {fault}.")
