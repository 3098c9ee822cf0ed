"""Killing a real process at a chosen point of its work.

All that a run makes permanent begins as a draft and ends with a rename, so a point is named by its
draft. The processes are forked from one that has loaded the packages, and borrow the validator of
the process that asks for them.
"""

import json
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from types import FrameType, SimpleNamespace
from typing import Literal, NamedTuple
from unittest.mock import patch

from taxi_aim import atomic
from taxi_aim.quality.validator import shared_validator
from taxi_aim.store.layout import FORMAT, FORMAT_FILE, STORE_FOLDER

# Some time into the work on a draft, as soon as it holds anything, or around its rename.
When = Literal["working", "half written", "before rename", "after rename"]
EXPIRY = "expiry"

_LIBRARY = str(Path(atomic.__file__).parent)


class Draft(NamedTuple):
    """The draft with this number, from 1, among those of a stage or of a file of the workspace."""

    stage: str
    number: int = 1


class Point(NamedTuple):
    """Where a process is killed. Only "working" waits `delay_s`, and at most until the rename."""

    draft: Draft
    when: When
    delay_s: float = 0


class Ending(NamedTuple):
    """A process's exit code, the seconds that each finished draft took, and any error raised."""

    code: int | None
    drafts: dict[Draft, float]
    error: str


def run_forked(work: Callable[[Path], object], workspace: Path, point: Point | None) -> Ending:
    """Do some work on a workspace in a new process, which gets SIGKILL at the point.

    All processes have the environment of the first call, which must lead to a Prefect server.
    """
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.preloaded"])
    ours, theirs = context.Pipe()
    drafts, error = {}, ""
    with tempfile.TemporaryDirectory() as scratch, shared_validator() as validator, ours:
        process = context.Process(target=_work, args=(work, workspace, point, theirs, scratch))
        with theirs:
            process.start()
        with suppress(EOFError, ConnectionError):
            while True:
                message = ours.recv()
                if isinstance(message, dict):
                    drafts = message
                elif isinstance(message, str):
                    error = message
                else:
                    ours.send(validator.check(*message))
        process.join()
    return Ending(process.exitcode, drafts, error)


def _work(
    work: Callable[[Path], object],
    workspace: Path,
    point: Point | None,
    parent: Connection,
    scratch: str,
) -> None:
    def check(*arguments: object) -> object:
        parent.send(arguments)
        return parent.recv()

    tempfile.tempdir = scratch
    borrowed = SimpleNamespace(start=lambda: None, check=check)
    watch = _Watch(workspace.resolve(), point)
    with (
        patch("flows.session.shared_validator", lambda: nullcontext(borrowed)),
        patch("taxi_aim.atomic._draft_of", watch.naming(atomic._draft_of)),  # noqa: SLF001
        patch("pathlib.Path.rename", watch.renaming(Path.rename)),
        patch("pathlib.Path.replace", watch.renaming(Path.replace)),
    ):
        try:
            work(workspace)
        except Exception as error:
            parent.send(repr(error))
            raise
    parent.send(watch.finished)


class _Watch:
    """Follows the drafts of this process, and kills it at the point."""

    def __init__(self, workspace: Path, point: Point | None) -> None:
        self.finished: dict[Draft, float] = {}
        self._workspace, self._point = workspace, point
        self._begun: dict[Path, tuple[Draft, float]] = {}
        self._counts, self._turn = Counter[str](), threading.Lock()

    def naming(self, draft_of: Callable[[Path], Path]) -> Callable[[Path], Path]:
        def call(target: Path) -> Path:
            path, stage = draft_of(target), self._stage_of(target)
            with self._turn:
                self._counts[stage] += 1
                draft = Draft(stage, self._counts[stage])
            self._begun[path] = draft, time.monotonic()
            if self._point and self._point.draft == draft:
                _arm(self._point, path)
            return path

        return call

    def renaming(self, rename: Callable[[Path, Path], Path]) -> Callable[[Path, Path], Path]:
        def call(source: Path, target: Path) -> Path:
            # What expires is renamed to a draft, and deleted under that name.
            begun = self._begun.get(source) or self._begun.get(target)
            if not begun:
                return rename(source, target)
            draft, started = begun
            when = self._point.when if self._point and self._point.draft == draft else None
            if when and when != "after rename":
                _die()
            renamed = rename(source, target)
            if when:
                _die()
            self.finished[draft] = time.monotonic() - started
            return renamed

        return call

    def _stage_of(self, target: Path) -> str:
        first, *rest = target.relative_to(self._workspace).parts
        if target.is_dir():
            return EXPIRY
        name = rest[0] if first == STORE_FOLDER else first
        return f"migration: {name}" if is_old(self._workspace) else name


def is_old(workspace: Path) -> bool:
    """Tell whether a workspace is still to be migrated, without opening it."""
    marker = workspace / FORMAT_FILE
    return marker.exists() and json.loads(marker.read_bytes())["format"] < FORMAT


def _arm(point: Point, draft: Path) -> None:
    def die_if_written(frame: FrameType, *_: object) -> None:
        if frame.f_code.co_filename.startswith(_LIBRARY) and (
            any(draft.iterdir()) if draft.is_dir() else draft.exists()
        ):
            _die()

    if point.when == "working":
        threading.Timer(point.delay_s, _die).start()
    elif point.when == "half written":
        sys.setprofile(die_if_written)


def _die() -> None:
    os.kill(os.getpid(), signal.SIGKILL)
