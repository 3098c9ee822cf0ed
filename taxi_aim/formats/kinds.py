"""Recognising the files that are not delimited text, to say what they are."""

from pathlib import PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import Content
from taxi_aim.formats.encoding import decode, is_binary
from taxi_aim.formats.forms import binary_form, form_of, xml_root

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
    if form := binary_form(head):
        raise OtherFormatError(f"{name} is {form.name}. {form.way_out}.")
    check_not_failed_download(head, name)


def check_not_failed_download(head: bytes, name: str) -> None:
    """Refuse what a download leaves in place of a file: a pointer, or a page of errors."""
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer. Fetch its content with `git lfs pull`.")
    start = decode(head[:_HEAD_BYTES]).lstrip().lower()
    if start.startswith(("<!doctype html", "<html")) or xml_root(start) in {"html", "error"}:
        raise _faulty(name, "is a web page or XML, as a failed download leaves. Download it again")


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
        raise _faulty(
            name,
            "is not a text file, and its first bytes show no known form. If it was downloaded, it "
            "may be damaged: download it again. Otherwise save it as CSV",
        )


def check_is_delimited(head: bytes, name: str) -> None:
    """Refuse text that is JSON or XML where a table is expected."""
    form = form_of(head)
    if form and (form.json or form.root):
        kind = "JSON" if form.json else "XML"
        named = form.name if kind in form.name else f"{kind} ({form.name})"
        raise OtherFormatError(f"{name} is {named}, not a table. {form.way_out}.")


def _faulty(name: str, fault: str) -> InputError:
    """Return the error for a faulty file. One without an ending never claimed to be a table."""
    kind = InputError if PurePath(name).suffix else OtherFormatError
    return kind(f"{name} {fault}.")
