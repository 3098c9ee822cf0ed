"""Collecting what a stage declares into the arguments of its task and the recipe of its output.

Both are built side by side, so that a task gets nothing that its key does not cover.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any

from taxi_aim.resources import read_schema
from taxi_aim.settings import Settings
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.folder import Store
from taxi_aim.store.job import Given, Job
from taxi_aim.store.recipe import Recipe
from taxi_aim.store.stage import Output, Stage


class Draft:
    """A job in the making."""

    def __init__(self, stage: Stage) -> None:
        self.arguments: dict[str, object] = {}
        self._stage = stage
        self._gone: list[str] = []
        # For each argument, what it adds to each field of the recipe.
        self._entries: dict[str, dict[str, dict[str, Any]]] = {}

    def add_given(self, given: Mapping[str, Given | None]) -> None:
        """Add subjects or sources; None stands for a source that the user has not named."""
        for role, item in given.items():
            self._add(role, item and item.value, sources={role: item and item.fingerprint})
            if item and item.gone and role in self._stage.sources:
                self._gone.append(item.name)

    def add_settings(self, settings: Settings, as_json: Mapping[str, Any]) -> None:
        """Add the stage's settings. Defaults count too, so a changed default changes the key."""
        for name, path in self._stage.settings.items():
            section, _, only = path.partition(".")
            values = {
                f"{section}.{field}": value
                for field, value in as_json[section].items()
                if only in ("", field) and f"{section}.{field}" not in self._stage.ignored
            }
            self._add(name, attrgetter(path)(settings), settings=values)

    def add_input(self, name: str, job: Job | None) -> None:
        """Add the output of another job, or None if its stage has nothing to do."""
        self._add(name, job and job.output, inputs={name: job and job.output.key})
        if job:
            self._gone += job.gone
        if job and self._stage.sources:
            # This output may have to serve after the input is gone. It must then show by itself
            # which files and settings went into it.
            sources = {role: value for role, value in job.recipe.sources.items() if value}
            self._entries[name] |= {"sources": sources, "settings": job.recipe.settings}

    def add_inputs(self, name: str, jobs: Mapping[str, Job]) -> None:
        """Add the outputs of another stage for all files, signals or methods."""
        outputs = {subject: job.output for subject, job in jobs.items()}
        self._add(name, outputs, inputs={name: sorted(output.key for output in outputs.values())})
        self._gone += [file for job in jobs.values() for file in job.gone]

    def add_parts(self, name: str, output: Output, fingerprints: list[str | None]) -> None:
        """Add an output of which only some parts are read. It counts as None if it lacks one."""
        self._add(name, output if all(fingerprints) else None, parts={name: fingerprints})

    def job(self, store: Store, subjects: Mapping[str, str], labels: Mapping[str, str]) -> Job:
        """Return the job, without looking whether its output exists."""
        stage, gone = self._stage, tuple(self._gone)
        recipe = self._recipe(leaving_out=())
        lean = self._recipe(stage.optional) if stage.optional else recipe
        return Job(store, stage, subjects, labels, self.arguments, recipe, lean, gone=gone)

    def _add(self, name: str, value: object, **entries: dict[str, Any]) -> None:
        self.arguments[name], self._entries[name] = value, entries

    def _recipe(self, leaving_out: Collection[str]) -> Recipe:
        recipe = Recipe(self._stage.name, self._stage.revision)
        for name, entries in self._entries.items():
            if name not in leaving_out:
                for field, values in entries.items():
                    getattr(recipe, field).update(values)
        if self._stage.suite:
            recipe.inputs["suite"] = _suite_fingerprint(self._stage.suite)
        if self._stage.revised_with:
            setting, value, revision = self._stage.revised_with
            if recipe.settings.get(setting) == value:
                return replace(recipe, revision=revision)
        return recipe


@cache
def _suite_fingerprint(suite: str) -> str:
    return fingerprint(read_schema(f"expectations/{suite}"))
