"""Files and folders that appear whole or not at all, even if the machine loses power."""

import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Work in progress carries this ending, and can be deleted whenever no run is under way.
UNFINISHED = ".unfinished"


@contextmanager
def new_file(target: Path) -> Iterator[Path]:
    """A path to write to, which replaces `target` when the block ends without an error."""
    draft = _draft_of(target)
    try:
        yield draft
        _flush(draft)
        draft.replace(target)
        _flush(target.parent)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A folder to fill, which becomes `target` unless another process made that first."""
    with draft_folder(target) as draft:
        yield draft
        finish_folder(draft, target)


@contextmanager
def draft_folder(beside: Path) -> Iterator[Path]:
    """A folder to fill, which is deleted unless `finish_folder` gives it a name."""
    draft = _draft_of(beside)
    draft.mkdir()
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def finish_folder(draft: Path, target: Path) -> None:
    """Put a draft on disk for good and rename it, unless the target exists by now."""
    for path in (*draft.rglob("*"), draft):
        _flush(path)
    try:
        draft.rename(target)
    except OSError:
        if not target.is_dir():
            raise
    _flush(target.parent)


def remove(path: Path) -> None:
    """Delete a file or folder, such that an interruption leaves no part of it under its name."""
    if path.is_dir():
        shutil.rmtree(path.rename(_draft_of(path)), ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    """Replace a text file."""
    with new_file(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_json(target: Path, content: object) -> None:
    """Replace a JSON file."""
    write_text(target, json.dumps(content, indent=1))


def _draft_of(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f".{uuid.uuid4().hex}{UNFINISHED}")


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
