"""The making of one output."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from taxi_aim.atomic import draft_folder, finish_folder
from taxi_aim.errors import InputError
from taxi_aim.store.folder import Store
from taxi_aim.store.recipe import Recipe
from taxi_aim.store.stage import Output, Stage

# It fills the output that it is given first. False means that it used nothing optional.
StageFunction = Callable[..., bool | None]


@dataclass(frozen=True)
class Given:
    """A source or a subject: something that the user has given.

    Attributes:
        name: How the workspace and its tables name it.
        value: What a task gets for it, such as its path.
        fingerprint: What stands for it in keys.
        gone: Whether it cannot be read now, as a deleted file cannot.
        short_name: A shorter name for task runs and logs, if it has one.

    """

    name: str
    value: object
    fingerprint: str
    gone: bool = False
    short_name: str | None = None

    @property
    def is_file(self) -> bool:
        """Whether it is a file or folder, and not a value such as a bounding box."""
        return isinstance(self.value, Path)


@dataclass(frozen=True)
class Job:
    """One output of a stage, whether it exists or not.

    Attributes:
        store: Where it belongs.
        stage: Its stage.
        subjects: The id of the file, signal or method that it is for.
        labels: The short names of the same, for task runs and logs.
        arguments: What its task may ask for, by name.
        recipe: What it is made from. If it exists, what it was made from.
        lean_recipe: The same without the stage's optional inputs and settings.
        exists: Whether it is in the store.
        gone: The deleted files without which it cannot be made.

    """

    store: Store
    stage: Stage
    subjects: Mapping[str, str]
    labels: Mapping[str, str]
    arguments: Mapping[str, object]
    recipe: Recipe
    lean_recipe: Recipe
    exists: bool = False
    gone: tuple[str, ...] = ()

    @property
    def output(self) -> Output:
        """The output, or where it would be if it used all that is optional."""
        return Output(self.stage, self.store.folder_of(self.recipe))

    def require_sources(self) -> None:
        """Name the deleted file without which the output cannot be made, if there is one."""
        if self.gone:
            raise InputError(
                f"{self.gone[0]} is deleted, but the changed settings or inputs need it to be read"
                " again. Put it back, name another in its place, or undo the change."
            )

    def run(self, function: StageFunction, tools: Mapping[str, object]) -> None:
        """Let a function fill a draft, and rename that into place: whole or not at all.

        `tools` are further arguments that cannot change the output, such as ``threads``.
        """
        offered = {**tools, **self.arguments}
        _, *asked = inspect.signature(function).parameters
        with draft_folder(self.output.folder) as draft:
            used = function(Output(self.stage, draft), **{name: offered[name] for name in asked})
            for file in draft.iterdir():
                if not self.stage.declares(file.name):
                    raise RuntimeError(f"The stage {self.stage.name} does not declare {file.name}")
            recipe = self.lean_recipe if used is False else self.recipe
            recipe.save(draft)
            finish_folder(draft, self.store.folder_of(recipe))
