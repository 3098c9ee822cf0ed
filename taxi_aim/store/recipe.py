"""The record of what an output is made from. It gives the key, and is kept beside the files."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from taxi_aim.store.fingerprint import fingerprint

RECIPE_FILE = "recipe.json"


@dataclass(frozen=True)
class Recipe:
    """All that can change an output, as JSON values.

    Attributes:
        stage: The name of its stage.
        revision: The revision of that stage.
        sources: The fingerprints of the user's files, and of the signal or method that it is for.
        settings: Each setting by its full name, whether it is a default or not.
        inputs: The keys of the outputs that are read whole.
        parts: The fingerprints of the outputs that are read in part.

    """

    stage: str
    revision: int
    sources: dict[str, str | None] = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    inputs: dict[str, str | list[str] | None] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """The name of the output's folder."""
        # A default of 200 and a chosen 200.0 are the same setting.
        settings = {
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in self.settings.items()
        }
        return fingerprint({**self._fields(), "settings": settings})

    def has_the_choices_of(self, wanted: "Recipe") -> bool:
        """Tell whether this was made from the files and with the settings that are now wanted.

        A setting that did not exist when this was made is not compared.
        """
        shared = self.settings.keys() & wanted.settings.keys()
        return wanted.sources.items() <= self.sources.items() and all(
            self.settings[name] == wanted.settings[name] for name in shared
        )

    def save(self, folder: Path) -> None:
        """Write it into an output's folder."""
        (folder / RECIPE_FILE).write_text(json.dumps(self._fields(), indent=1), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read it from an output's folder."""
        return cls(**json.loads((folder / RECIPE_FILE).read_bytes()))

    def _fields(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}
