"""Runs that are killed at seeded points of every stage, and what the next run makes of them."""

import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import get_args
from unittest.mock import patch

from benchmarks.kill_scenes import SCENES, Scene
from benchmarks.killing import EXPIRY, Draft, Point, When, is_old, run_forked
from benchmarks.town import Rows, all_rows
from flows.server.session import prefect_server
from taxi_aim.atomic import UNFINISHED
from taxi_aim.quality.validator import shared_validator
from taxi_aim.store.stages import STAGES
from taxi_aim.workspace.folder import Workspace

_SEED = 0


class Trial:
    """A scene that has been played once undisturbed, and can be played again with a kill."""

    def __init__(self, scene: Scene) -> None:
        self._workspace, self._work = scene
        self._start = shutil.copytree(scene.workspace, scene.workspace.with_name("start"))
        self.before = _published(scene.workspace)
        code, self.drafts, error = run_forked(scene.work, scene.workspace, None)
        self.after = _published(scene.workspace)
        if code or self.after == self.before:
            raise RuntimeError(
                f"The undisturbed run on {scene.workspace} published nothing. {error}"
            )

    def faults(self, point: Point) -> Iterator[str]:
        """Kill the work at a point, do it again, and yield all that is not as it should be."""
        workspace = self._workspace
        shutil.rmtree(workspace)
        shutil.copytree(self._start, workspace)
        if (ending := run_forked(self._work, workspace, point)).code != -signal.SIGKILL:
            yield f"the process was not killed, but ended with {ending.error or ending.code}"
        if point.when == "half written" and not _drafts(workspace):
            yield "the kill left no draft"
        if (left := _published(workspace)) not in (self.before, self.after):
            yield f"the kill left neither the old nor the new {_differing(left, self.after)}"
        # A run spares the drafts beside the warehouse for a minute, which is not waited for here.
        for draft in workspace.glob(f".*{UNFINISHED}*"):
            os.utime(draft, (time.time() - 61,) * 2)
        self._work(workspace)
        if (mended := _published(workspace)) != self.after:
            yield f"the next run gave other {_differing(mended, self.after)}"
        if drafts := _drafts(workspace):
            yield f"the next run left {', '.join(drafts)}"


def kill_points(work: Path, count: int = 200) -> None:
    """Print the kills of each stage and every failure. Any failure ends the process."""
    started, folder = time.monotonic(), Path(tempfile.mkdtemp(dir=work)).resolve()
    with (
        patch.dict(os.environ),
        shared_validator(),
        prefect_server(Workspace.create(folder / "server")),
    ):
        trials = {scene.__name__: Trial(scene(folder / scene.__name__)) for scene in SCENES}
        points = choose_points({name: trial.drafts for name, trial in trials.items()}, count)
        failures = []
        for number, (name, point) in enumerate(points, 1):
            label = f"{name}, {point.draft.stage} {point.draft.number}, {point.when}"
            print(f"[{time.monotonic() - started:4.0f} s] {number}: {label}", file=sys.stderr)
            try:
                for fault in trials[name].faults(point):
                    failures.append(f"{label}: {fault}")  # noqa: PERF401 - kept if an error follows
            except Exception as error:  # noqa: BLE001 - the other points are still to be tried
                failures.append(f"{label}: {error!r}")
    stages = [stage.name for stage in STAGES]
    stages += sorted({d.stage for trial in trials.values() for d in trial.drafts} - {*stages})
    if missed := [name for name in stages if all(p.draft.stage != name for _, p in points)]:
        failures.append(f"no kill fell into {', '.join(missed)}")
    _print_kills(stages, points)
    print(f"{len(points)} kills in {time.monotonic() - started:.0f} s, {len(failures)} failures")
    if failures:
        sys.exit("\n".join(failures))


def choose_points(
    scenes: Mapping[str, Mapping[Draft, float]], count: int
) -> list[tuple[str, Point]]:
    """Draw points, each with its scene: first one of each stage, then each kind of each stage."""
    chance = random.Random(_SEED)  # noqa: S311
    points = [
        (name, Point(draft, when, chance.random() * seconds))
        for name, drafts in scenes.items()
        for draft, seconds in sorted(drafts.items())
        for when in get_args(When)
        if draft.stage != EXPIRY or when.endswith("rename")
    ]
    chance.shuffle(points)
    of_stage = {point.draft.stage: (name, point) for name, point in points}
    of_kind = {(point.draft.stage, point.when): (name, point) for name, point in points}
    return list(dict.fromkeys([*of_stage.values(), *of_kind.values(), *points]))[:count]


def _published(workspace: Path) -> Rows:
    """The tables; none without a warehouse. Of the runs, only their number can be compared."""
    if not (workspace / "warehouse.duckdb").exists():
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        # Reading would migrate it, and that is left to the next run.
        seen = shutil.copytree(workspace, Path(scratch, "copy")) if is_old(workspace) else workspace
        rows = all_rows(seen, skip=())
    return rows | {"runs": [(len(rows["runs"]),)]}


def _differing(found: Rows, expected: Rows) -> str:
    return ", ".join(name for name in expected if found.get(name) != expected[name])


def _drafts(workspace: Path) -> list[str]:
    return [str(path.relative_to(workspace)) for path in workspace.rglob(f"*{UNFINISHED}*")]


def _print_kills(stages: Sequence[str], points: Sequence[tuple[str, Point]]) -> None:
    kills = Counter((point.draft.stage, point.when) for _, point in points)
    print(f"{'Stage':<28}", *(f"{when:>14}" for when in get_args(When)))
    for stage in stages:
        print(f"{stage:<28}", *(f"{kills[stage, when]:>14}" for when in get_args(When)))
    for scene, number in sorted(Counter(name for name, _ in points).items()):
        print(f"{scene}: {number} kills")
