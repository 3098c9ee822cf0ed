"""What people are to be told, and what they have been told, so that they hear each thing once."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple, Self

from filelock import FileLock
from pydantic import BaseModel, Field

from taxi_aim.errors import WorkspaceError
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Sources, Stored, plural

Kind = Literal["failed", "crashed", "set_aside", "alerts"]

_MOST_UNSENT = 100
_MOST_NAMED = 10
_MOST_CHARACTERS = 3000
# Two runs that end together may be saved in either order, so each look goes back this far.
_OVERLAP = timedelta(minutes=1)
# The names of drafts and temporary folders, and addresses in memory, differ from run to run.
_BY_CHANCE = re.compile(r"[0-9a-f]{32}|taxi-aim-\w{8}\b|0x[0-9a-f]+")
_FIRST_PAUSE, _LONGEST_PAUSE = timedelta(seconds=30), timedelta(hours=1)

_log = logging.getLogger(__name__)


def _now() -> datetime:
    return datetime.now(UTC)


class Notice(BaseModel):
    """One message, and how far its sending has come."""

    kind: Kind
    headline: str
    text: str
    run_id: str
    raised_at: datetime = Field(default_factory=_now)
    attempt: str | None = None  # the id of the attempt that is under way
    next_at: datetime = Field(default_factory=_now)  # when it is tried again
    refusals: int = 0

    def put_off(self) -> None:
        """Note that an attempt has failed. The pauses double from half a minute to an hour."""
        pause = min(_FIRST_PAUSE * 2 ** min(self.refusals, 10), _LONGEST_PAUSE)
        self.attempt, self.next_at, self.refusals = None, _now() + pause, self.refusals + 1


class Ending(NamedTuple):
    """How a run ended. `kind` is None if it did its work."""

    run_id: str
    flow: str
    at: datetime
    kind: Literal["failed", "crashed"] | None
    name: str = ""
    message: str = ""


class Notices(Stored):
    """The notices that wait to be sent, and the problems that need no further one."""

    file = "notices.json"

    unsent: list[Notice] = Field(default_factory=list)
    causes: dict[str, list[str]] = Field(default_factory=dict)  # by flow, since it last succeeded
    set_aside: dict[str, str] = Field(default_factory=dict)  # the version of each such file
    ended_since: datetime = Field(default_factory=_now)  # earlier endings have all been noted
    noted: dict[str, datetime] = Field(default_factory=dict)  # the later ones that have, by run

    @classmethod
    @contextmanager
    def changing(cls, workspace: Workspace) -> Iterator[Self]:
        """Yield the notices to one process at a time, and save what it changes."""
        with FileLock(workspace.root / "notices.lock"):
            try:
                notices = cls.load(workspace)
                before = notices.model_dump() if (workspace.root / cls.file).exists() else None
            except WorkspaceError:
                _log.warning("%s is damaged, and is started again", workspace.root / cls.file)
                notices, before = cls(), None
            yield notices
            if notices.model_dump() != before:
                notices.save(workspace)

    def add(self, kind: Kind, headline: str, text: str, run_id: str) -> None:
        """Queue a notice. If nobody takes them for long, only the latest are kept."""
        short = text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}…"
        notice = Notice(kind=kind, headline=headline, text=short, run_id=run_id)
        self.unsent = [*self.unsent, notice][-_MOST_UNSENT:]

    def note_ending(self, ending: Ending) -> None:
        """Queue a notice of a failure, unless its flow has failed so since it last succeeded."""
        if self.noted.get(ending.run_id) == ending.at or ending.at < self.ended_since:
            return
        self.ended_since = max(self.ended_since, ending.at - _OVERLAP)
        recent = {run: at for run, at in self.noted.items() if at >= self.ended_since}
        self.noted = {**recent, ending.run_id: ending.at}
        if ending.kind is None:
            self.causes.pop(ending.flow, None)
            return
        # A crash is described by whichever process noticed it, so its words can differ.
        cause = _BY_CHANCE.sub("", ending.message) if ending.kind == "failed" else ending.kind
        if cause not in (causes := self.causes.get(ending.flow, [])):
            self.causes[ending.flow] = [*causes, cause][-_MOST_NAMED:]
            headline = f'the run "{ending.name}" {ending.kind}'
            self.add(ending.kind, headline, ending.message, ending.run_id)

    def note_files(self, sources: Sources, run_id: str) -> list[str]:
        """Queue one notice of the files that are newly set aside, and return their names."""
        versions = {
            name: source.content or source.reason or ""
            for name, source in sources.items()
            if source.status == "set_aside"
        }
        new = [name for name, version in versions.items() if self.set_aside.get(name) != version]
        # A file that is only touched, or copied in again, waits for a while and is then the same.
        waiting = {
            name: version
            for name, version in self.set_aside.items()
            if name in sources and sources[name].status == "waiting"
        }
        self.set_aside = waiting | versions
        if new:
            lines = [sources[name].reason or name for name in new[:_MOST_NAMED]]
            if more := len(new[_MOST_NAMED:]):
                lines.append(f"`taxi-aim status` lists {more} more.")
            self.add("set_aside", f"{plural(len(new), 'file')} set aside", "\n".join(lines), run_id)
        return new

    def begin_again(self) -> None:
        """Let a new receiver hear of the problems that last, but not of those that are over."""
        self.causes, self.set_aside, self.ended_since = {}, {}, _now()
