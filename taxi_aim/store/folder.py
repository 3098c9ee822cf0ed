"""The store on disk: a folder for each stage, and in it a folder for each output."""

import os
import shutil
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from taxi_aim.atomic import UNFINISHED, remove
from taxi_aim.store.layout import STORE_FOLDER
from taxi_aim.store.recipe import RECIPE_FILE, Recipe


@dataclass(frozen=True)
class Store:
    """The store of the workspace at `workspace`. Change it only while that is locked."""

    workspace: Path

    @property
    def root(self) -> Path:
        """Its folder."""
        return self.workspace / STORE_FOLDER

    def folder_of(self, recipe: Recipe) -> Path:
        """Return where the output of a recipe lies, whether or not it exists."""
        return self.root / recipe.stage / recipe.key

    def recipes(self, stage: str) -> list[Recipe]:
        """Return the recipes of all the outputs that a stage has in the store."""
        files = (self.root / stage).glob(f"[!.]*/{RECIPE_FILE}")
        return [Recipe.load(file.parent) for file in sorted(files)]

    def size_bytes(self) -> int:
        """Add up the stored files. One that is linked under two names counts once."""
        found = (path.stat() for path in self.root.glob("*/[!.]*/**/[!.]*"))
        return sum({status.st_ino: status.st_size for status in found}.values())

    def retire(self, names: Iterable[str]) -> None:
        """Start the clock on outputs that the warehouse is about to stop using."""
        for name in names:
            if (folder := self.workspace / name).exists():
                os.utime(folder)

    def clear_expired(self, in_use: Collection[str], keep_days: float) -> None:
        """Delete the outputs that have been out of use for longer than `keep_days`."""
        deadline = time.time() - keep_days * 86_400
        kept = {self.workspace / name for name in in_use}
        for folder in list(self.root.glob("*/*")):
            if folder not in kept and folder.stat().st_mtime < deadline:
                remove(folder)

    def clear_unfinished(self) -> None:
        """Delete the outputs, and the files added to outputs, that a killed run left unfinished."""
        for draft in list(self.root.glob(f"*/.*{UNFINISHED}*")):
            shutil.rmtree(draft, ignore_errors=True)
        for draft in list(self.root.glob(f"*/*/.*{UNFINISHED}*")):
            draft.unlink(missing_ok=True)
