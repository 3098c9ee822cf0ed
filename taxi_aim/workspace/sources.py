"""The status of each trip file. It changes here and nowhere else.

Every function takes the files as they were and returns them as they are now. A run calls them in
the order in which they stand here:

- `take_stock` adds new files, and sets a new or changed one to ``waiting``.
- `forget` sets files to ``forgotten``.
- `after_reading` notes the files that could not be read.
- `after_gate` gives the final status: ``loaded``, ``duplicate``, ``set_aside`` or ``not_trips``.
"""

import time
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from taxi_aim.errors import FileChangedError, InputError, NotTripsError, is_disk_full
from taxi_aim.store.fingerprint import fingerprint_files
from taxi_aim.workspace.batches import Batch
from taxi_aim.workspace.files import by_seniority, stamp_of
from taxi_aim.workspace.state import Refusal, Source, Sources, Status


def take_stock(
    known: Sources,
    files: Mapping[str, Path],
    named: Collection[str] = (),
    settle_s: float = 0,
    threads: int = 1,
) -> Sources:
    """Compare the known files with those on disk. A deleted one stays if it has been counted.

    A file that is `named` is taken even if it was forgotten. One that was written to in the last
    `settle_s` seconds is left for a later run.
    """
    sources = {}
    for name, path in files.items():
        source = known.get(name, Source())
        if source.status == "forgotten" and name in named:
            source = source.having(status="waiting")
        stamp = stamp_of(path)
        unchanged = stamp == source.stamp
        sources[name] = source if unchanged else _look_again(source, path, stamp, settle_s, threads)
    # A file that was renamed or moved lives on under its new name.
    present = {source.content for source in sources.values() if source.status != "forgotten"}
    for name, source in known.items():
        if name not in files and source.counted and source.counted not in present:
            sources[name] = source.having(stamp=(), content=source.counted, refusal=None)
    return dict(sorted(sources.items()))


def keep_forgotten(sources: Sources, unseen: Sources) -> Sources:
    """Add the forgotten files of a folder that is missing, or they would count once it is back."""
    forgotten = {name: source for name, source in unseen.items() if source.status == "forgotten"}
    return dict(sorted({**forgotten, **sources}.items()))


def hold_changes(sources: Sources, stamps: Mapping[str, tuple[int, ...]]) -> Sources:
    """Keep a run from reading the files that have changed, by treating them as deleted."""
    return {
        name: source if source.stamp == stamps[name] else source.having(stamp=())
        for name, source in sources.items()
    }


def forget(sources: Sources, names: Collection[str]) -> Sources:
    """Stop counting some files, and every copy of them."""
    contents = {sources[name].counted for name in names} - {None}
    return {
        name: source.having(status="forgotten", counted=None, reason=None, rows=0, routed=0)
        if name in names or source.counted in contents
        else source
        for name, source in sources.items()
    }


def under_rules(sources: Sources, rules: str) -> Sources:
    """Drop the refusals that were made under other rules, so that those files are tried again."""
    return {
        name: source.having(refusal=None)
        if source.refusal and source.refusal.rules != rules
        else source
        for name, source in sources.items()
    }


def after_reading(sources: Sources, errors: Iterable[tuple[str, Exception]], rules: str) -> Sources:
    """Note why files could not be read. `errors` names each by the fingerprint of its content.

    An error that is no fault of the file is raised again if it would cost counts, or if it lies
    with the machine.
    """
    sources = dict(sources)
    for content, error in errors:
        for name, source in by_seniority(sources):
            if source.content == content and source.stamp and not source.refusal:
                sources[name] = _after_error(name, source, error, rules)
    return sources


def after_gate(
    sources: Sources, batches: Mapping[str, Batch], named: Collection[str] = ()
) -> Sources:
    """Give each file its final status. One whose new version is bad keeps its earlier counts.

    `batches` has every version that was read and checked, by the fingerprint of its content.
    """
    judged, counted_as = dict(sources), dict[str, str]()
    for name, before in by_seniority(sources):
        source = _judge(before, batches, expected=name in named).having(rows=0, routed=0)
        batch = batches.get(source.counted or "")
        if batch and not batch.objection:
            first = counted_as.setdefault(batch.content, name)
            if first == name:
                source = source.having(rows=batch.summary.rows, routed=batch.summary.routed)
            elif source.status == "loaded":
                reason = f"It has the same content as {first}."
                source = source.having(status="duplicate", reason=reason)
        judged[name] = source
    return judged


def _look_again(
    source: Source, path: Path, stamp: tuple[int, ...], settle_s: float, threads: int
) -> Source:
    # The stamp ends with the file's ctime. A copying tool can set the mtime back, but not that.
    if not stamp or time.time() - stamp[-1] / 1e9 < settle_s:
        forgotten = source.status == "forgotten"
        return source if forgotten else _unread(source, "waiting", "It is still being written.")
    try:
        content = fingerprint_files([path], threads)
    except OSError as error:
        return _unread(source, "set_aside", f"{path} cannot be read: {error.strerror}.")
    if content == source.content:
        return source.having(stamp=stamp)
    return source.having(stamp=stamp, content=content, status="waiting", refusal=None)


def _unread(source: Source, status: Status, reason: str) -> Source:
    return source.having(stamp=(), content=None, refusal=None, status=status, reason=reason)


def _after_error(name: str, source: Source, error: Exception, rules: str) -> Source:
    if isinstance(error, FileChangedError):
        return _unread(source, "waiting", str(error))
    if isinstance(error, InputError):
        not_trips = isinstance(error, NotTripsError)
        return source.having(refusal=Refusal(rules=rules, reason=str(error), not_trips=not_trips))
    if source.counted or isinstance(error, OSError) or is_disk_full(error):
        raise error
    # A fault of ours on one new file need not hold up the others. The next run tries it again.
    return source.having(refusal=Refusal(rules=None, reason=f"{name} could not be read: {error!r}"))


def _judge(source: Source, batches: Mapping[str, Batch], *, expected: bool) -> Source:
    if refusal := source.refusal:
        # Other files are usual in a folder, but one that was named or counted was meant to count.
        foreign = refusal.not_trips and not source.counted and not expected
        return source.having(status="not_trips" if foreign else "set_aside", reason=refusal.reason)
    batch = batches.get(source.content or "")
    if batch is None:
        return source
    if batch.objection:
        return source.having(status="set_aside", reason=batch.objection)
    return source.having(status="loaded", reason=None, counted=source.content)
