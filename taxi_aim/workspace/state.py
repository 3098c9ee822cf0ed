"""What a workspace remembers between runs, apart from its settings.

It is kept beside the warehouse, not in it: a run never opens the published file, because an
analyst's connection could lock it out.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import ClassVar, Literal, Self

from pydantic import BaseModel, Field, ValidationError

from taxi_aim.atomic import write_text
from taxi_aim.errors import WorkspaceError
from taxi_aim.store.headlines import Alert, Place
from taxi_aim.store.layout import STATE_FILE
from taxi_aim.workspace.folder import Workspace

Status = Literal["loaded", "duplicate", "set_aside", "not_trips", "waiting", "forgotten"]


class Refusal(BaseModel, frozen=True):
    """Why a file cannot be read. It is not tried again until it changes, or the `rules` do."""

    rules: str | None
    reason: str
    not_trips: bool = False


class Source(BaseModel, frozen=True):
    """A trip file that the workspace has seen. Only `taxi_aim.workspace.sources` changes one."""

    stamp: tuple[int, ...] = ()  # size and times when `content` was taken; empty if it is not there
    content: str | None = None  # fingerprint of the file as last seen
    counted: str | None = None  # fingerprint of the last version that passed the gate
    refusal: Refusal | None = None
    status: Status = "waiting"
    reason: str | None = None
    rows: int = 0  # of the version that counts under this name; 0 if none does
    routed: int = 0

    def having(self, **changes: object) -> Self:
        """Return a copy with some fields changed."""
        return self.model_copy(update=changes)


Sources = Mapping[str, Source]


class Run(BaseModel):
    """A row of the ``runs`` table."""

    run_id: str
    published_at: datetime
    version: str
    settings: str
    fingerprints: str


class Results(BaseModel):
    """The headlines of what is published."""

    files: int
    outcomes: dict[str, int]
    repaired: int
    drawn_in_zones: int
    timed_by_path: int
    spread_in_time: int = 0
    hotspots: dict[str, list[Place]]
    expectations: int
    unmet: list[tuple[str, str]]  # what was checked, and what it fell short of
    notes: list[str]
    warnings: list[str]


class Stored(BaseModel):
    """What a workspace keeps in one JSON file."""

    file: ClassVar[str]

    @classmethod
    def load(cls, workspace: Workspace) -> Self:
        """Read what is stored, or return a blank if nothing is."""
        path = workspace.root / cls.file
        try:
            return cls.model_validate_json(path.read_bytes()) if path.exists() else cls()
        except ValidationError as error:
            raise WorkspaceError(f"{path} is damaged: restore it from a backup.") from error

    def save(self, workspace: Workspace) -> None:
        """Replace what is stored."""
        write_text(workspace.root / self.file, self.model_dump_json(indent=1))


class State(Stored):
    """The files that count, and what was last published from them."""

    file = STATE_FILE

    sources: dict[str, Source] = Field(default_factory=dict)
    # Fingerprints of the street and zone files, which stand in for them once they are deleted.
    inputs: dict[str, str] = Field(default_factory=dict)
    published: str | None = None  # unset while the warehouse is being replaced
    in_use: list[str] = Field(default_factory=list)
    runs: list[Run] = Field(default_factory=list)
    results: Results | None = None


class LastRun(Stored):
    """How the latest run went, whether or not it published."""

    file = "last-run.json"

    run_id: str | None = None
    started_at: datetime = Field(default_factory=lambda: datetime.now(UTC))
    ended_at: datetime | None = None
    outcome: str | None = None


class RunOutcome(BaseModel):
    """What a run did. The dictionaries give the reason for each file."""

    published: bool
    results: Results
    set_aside: dict[str, str]
    passed_over: dict[str, str]  # copies, files that hold no trips, files still being written
    new_alerts: list[Alert] = Field(default_factory=list)
    taken_up: list[str] = Field(default_factory=list)  # the files whose counts are new
    newly_set_aside: list[str] = Field(default_factory=list)

    @classmethod
    def of(cls, sources: Sources, results: Results, *, published: bool) -> Self:
        """Return the outcome of the run that leaves the files like this."""
        reasons = {name: source.reason for name, source in sources.items() if source.reason}
        bad = {name: why for name, why in reasons.items() if sources[name].status == "set_aside"}
        rest = {name: why for name, why in reasons.items() if name not in bad}
        return cls(published=published, results=results, set_aside=bad, passed_over=rest)

    def headline(self) -> str:
        """Say the outcome in a sentence or two, any problem first."""
        routed = self.results.outcomes.get("routed", 0)
        done = (
            f"Published {routed:,} routed trips from {plural(self.results.files, 'file')}."
            if self.published
            else "Nothing new: the warehouse stays as it was."
        )
        if self.new_alerts:
            done += f" {plural(len(self.new_alerts), 'new alert')}."
        if not self.set_aside:
            return done
        first = self.set_aside[next(iter(self.newly_set_aside or self.set_aside))]
        return f"{plural(len(self.set_aside), 'file')} set aside: {first} {done}"

    def title(self, labels: Mapping[str, str]) -> str:
        """Say in a few words what a run did that looked for new files, which have `labels`."""
        new, bad = (
            in_short([labels.get(name, name) for name in names])
            for names in (self.taken_up, self.newly_set_aside)
        )
        deeds = [f"published {new or 'again'}"] if self.published else []
        deeds += [f"set aside {bad}"] if bad else []
        return ", ".join(deeds) or "nothing new"


def in_short(names: list[str]) -> str:
    """Give the last of some names, and count the others."""
    return "".join(names[-1:]) + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def plural(count: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
