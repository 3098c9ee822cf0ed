"""From the declarations of the stages to the outputs of one run.

An output is made only if the folder named for its recipe is missing. So a changed input or setting
recomputes just what depends on it, and the results of different settings cannot meet.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Self

from taxi_aim.settings import Settings
from taxi_aim.settings.signals import NamedSignal
from taxi_aim.store.draft import Draft
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.folder import Store
from taxi_aim.store.job import Given, Job
from taxi_aim.store.recipe import RECIPE_FILE
from taxi_aim.store.stage import Against, Output, Part, Stage
from taxi_aim.store.stages import ALERT_HISTORY, NETWORK, STAGES
from taxi_aim.store.summaries import NetworkSummary

_JobId = tuple[Stage, tuple[str, ...]]


class Plan:
    """The outputs that some settings, sources and trip files call for.

    A key can depend on what an earlier stage found, so ask for a stage's jobs only once its inputs
    have been made.

    Args:
        store: Where outputs are kept.
        settings: All settings of the run.
        sources: The streets, and the zones, region and weights if there are any.
        in_use: The names of the outputs behind the last publication.

    """

    def __init__(
        self,
        store: Store,
        settings: Settings,
        sources: Mapping[str, Given],
        in_use: Collection[str] = (),
    ) -> None:
        self.store, self.settings, self.sources = store, settings, sources
        self._in_use = {store.workspace / name for name in in_use}
        methods = ("aim", *sorted(settings.spectral.methods))
        defined = settings.all_signals()
        signals = [
            NamedSignal(name, each, defined.get(each.against or ""))
            for name, each in defined.items()
        ]
        self.subjects: dict[str, Mapping[str, Given]] = {
            "file": {},
            "method": {method: Given(method, method, method) for method in methods},
            "signal": {each.name: Given(each.name, each, fingerprint(*each)) for each in signals},
        }
        self._values = settings.model_dump(mode="json")
        self._stored_recipes, self._parts_in = cache(store.recipes), cache(_read_parts)
        # Jobs whose outputs exist. Plans for other files share those that do not depend on which.
        self._shared: dict[_JobId, Job] = {}
        self._own: dict[_JobId, Job] = {}

    @property
    def files(self) -> Mapping[str, Given]:
        """The trip files, by the fingerprint of their content."""
        return self.subjects["file"]

    @cached_property
    def local_settings(self) -> Settings:
        """The settings with the time zone of the streets, if they name none. Needs the network."""
        reading = self.settings.reading
        if reading.timezone:
            return self.settings
        timezone = NetworkSummary.load(self.output(NETWORK)).timezone
        reading = reading.model_copy(update={"timezone": timezone})
        return self.settings.model_copy(update={"reading": reading})

    def for_files(self, files: Iterable[Given]) -> Self:
        """Return the same plan for other trip files."""
        other = copy(self)
        other.subjects = {**self.subjects, "file": {file.fingerprint: file for file in files}}
        other._own = {}  # noqa: SLF001
        return other

    def for_files_with(self, stage: Stage) -> Self:
        """Return the same plan for those of its files for which a stage has an output."""
        return self.for_files(self.files[content] for content in self.outputs(stage))

    def job(self, stage: Stage, /, **subjects: str) -> Job | None:
        """Return the job for one file, signal or method; None if the stage has nothing to do."""
        subjects = {kind: subjects[kind] for kind in stage.each}
        known = self._own if stage.needs_all_files else self._shared
        if job := known.get(job_id := (stage, tuple(subjects.values()))):
            return job
        job = self._new_job(stage, subjects)
        if job and job.exists:
            known[job_id] = job
        return job

    def last_published(self, stage: Stage) -> Job | None:
        """Return the job of a lasting stage with the output in use, if only the files differ."""
        job = self._new_job(stage, {})
        if job is None:
            return None
        serving = [
            recipe
            for recipe in self._stored_recipes(stage.name)
            if self.store.folder_of(recipe) in self._in_use
            and replace(recipe, inputs=job.recipe.inputs).key == job.recipe.key
        ]
        # There are two if a run was killed as it replaced one by the other.
        serving.sort(
            key=lambda recipe: (self.store.folder_of(recipe) / RECIPE_FILE).stat().st_mtime
        )
        return replace(job, recipe=serving[-1], exists=True, gone=()) if serving else None

    def keep(self, job: Job) -> None:
        """Let an output of a lasting stage serve this plan, and those for other files."""
        self._shared[job.stage, ()] = job

    def jobs(self, stage: Stage) -> list[Job]:
        """Return all jobs of a stage, done or not."""
        choices = product(*map(self._all, stage.each))
        jobs = (self.job(stage, **dict(zip(stage.each, ids, strict=True))) for ids in choices)
        return [job for job in jobs if job]

    def missing(self, stage: Stage) -> list[Job]:
        """Return the jobs of a stage that are not done, but for those that lack a deleted file."""
        return [job for job in self.jobs(stage) if not job.exists and not job.gone]

    def output(self, stage: Stage, /, **subjects: str) -> Output:
        """Return an output that should exist by now, or name the deleted file that it lacks."""
        job = self.job(stage, **subjects)
        if job:
            job.require_sources()
        if job is None or not job.exists:
            raise FileNotFoundError(f"The stage {stage.name} has no output yet")
        return job.output

    def outputs(self, stage: Stage) -> dict[str, Output]:
        """Return the outputs of a stage that exist, by the ids of their subjects."""
        done = (job for job in self.jobs(stage) if job.exists)
        return {"/".join(job.subjects.values()): job.output for job in done}

    def names(self, stages: Iterable[Stage] = STAGES) -> list[str]:
        """Return the names of all the outputs of some stages, which must then be kept."""
        return sorted({output.name for stage in stages for output in self.outputs(stage).values()})

    def _all(self, kind: str) -> Mapping[str, Given]:
        """Return the subjects of one kind. Which months there are, only a stage can tell."""
        if kind != "month":
            return self.subjects[kind]
        months = self._parts_in(self.output(ALERT_HISTORY)["summary"])
        return {month: Given(month, month, month) for month in months}

    @cached_property
    def _is_dense(self) -> bool:
        region_nodes = NetworkSummary.load(self.output(NETWORK)).region_nodes
        return region_nodes <= self.settings.spectral.max_dense_nodes

    def _new_job(self, stage: Stage, subjects: dict[str, str]) -> Job | None:
        if stage.dense is not None and stage.dense != self._is_dense:
            return None
        draft = Draft(stage)
        about = {kind: self._all(kind)[key] for kind, key in subjects.items()}
        draft.add_given(about)
        draft.add_given({role: self.sources.get(role) for role in stage.sources if role != "file"})
        if any(path.startswith("reading") for path in stage.settings.values()):
            reading = self._values["reading"] | {"timezone": self.local_settings.reading.timezone}
            draft.add_settings(self.local_settings, self._values | {"reading": reading})
        else:
            draft.add_settings(self.settings, self._values)
        if stage.only_if and draft.arguments[stage.only_if[0]] != stage.only_if[1]:
            return None
        read = {}
        for name, need in stage.inputs.items():
            if isinstance(need, Part):
                output = self.output(need.stage, **subjects)
                wanted = (part.format_map({**draft.arguments, **subjects}) for part in need.names)
                draft.add_parts(
                    name, output, list(map(self._parts_in(output["summary"]).get, wanted))
                )
            elif isinstance(need, Against):
                other = self.settings.all_signals()[subjects["signal"]].against
                draft.add_inputs(name, self._gather(need.stage, {"signal": other}) if other else {})
            elif set(need.each) - set(stage.each):
                draft.add_inputs(name, self._gather(need, subjects))
            else:
                read[name] = self.job(need, **subjects)
                draft.add_input(name, read[name])
        if stage.only_with and draft.arguments[stage.only_with] is None:
            return None
        labels = {kind: given.short_name or given.name for kind, given in about.items()}
        job = draft.job(self.store, subjects, labels)
        return self._found(job, read.get(stage.stands_in_for or ""))

    def _gather(self, stage: Stage, subjects: Mapping[str, str]) -> dict[str, Job]:
        """Return a stage's jobs for all subjects of the one kind that `subjects` leaves open."""
        (kind,) = set(stage.each) - subjects.keys()
        jobs = {key: self.job(stage, **subjects, **{kind: key}) for key in self._all(kind)}
        return {key: job for key, job in jobs.items() if job}

    def _found(self, job: Job, stand_in: Job | None) -> Job:
        """Return the job with the stored output that serves it, or as it is if none does."""
        if stand_in and stand_in.exists and stand_in.recipe.parts == job.recipe.parts:
            return replace(job, recipe=stand_in.recipe, exists=True, gone=())
        for recipe in (job.lean_recipe, job.recipe):
            if self.store.folder_of(recipe).exists():
                return replace(job, recipe=recipe, exists=True, gone=())
        return self._earlier(job) if job.gone and job.stage.sources else job

    def _earlier(self, job: Job) -> Job:
        """Look for an output that was made from the same files before they were deleted."""
        stage, serving = job.stage, []
        for recipe in self._stored_recipes(stage.name):
            used_optional = not recipe.inputs.keys().isdisjoint(stage.optional)
            same_streets = recipe.parts == job.recipe.parts
            if (same_streets or stage.outlives_network) and recipe.has_the_choices_of(
                job.recipe if used_optional else job.lean_recipe
            ):
                in_use = self.store.folder_of(recipe) in self._in_use
                serving.append(((same_streets, in_use, recipe.revision), recipe))
        if not serving:
            return job
        return replace(job, recipe=max(serving, key=lambda pair: pair[0])[1], exists=True, gone=())


def _read_parts(summary: Path) -> dict[str, str]:
    parts: dict[str, str] = json.loads(summary.read_bytes())["fingerprints"]
    return parts
