"""Folders of plain ``.npy`` arrays with a JSON manifest."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._types import Array

_FORMAT = 1


def write_folder(
    folder: str | PathLike[str], kind: str, facts: Mapping[str, Any], arrays: Mapping[str, Array]
) -> None:
    """Write the arrays and then the manifest, so that a half-written folder is never read."""
    root = Path(folder)
    root.mkdir(parents=True, exist_ok=True)
    manifest = root / f"{kind}.json"
    manifest.unlink(missing_ok=True)
    for name, array in arrays.items():
        # A reader may have the old file mapped: replace it rather than write into it.
        partial = root / f"{kind}.{name}.partial"
        with partial.open("wb") as file:
            np.save(file, array, allow_pickle=False)
        partial.replace(root / f"{kind}.{name}.npy")
    content = {"format": _FORMAT, "arrays": list(arrays), "facts": facts}
    manifest.write_text(json.dumps(content), encoding="utf-8")


def read_folder(folder: str | PathLike[str], kind: str) -> tuple[dict[str, Any], dict[str, Array]]:
    """The facts, and the arrays mapped read-only from disk."""
    root = Path(folder)
    try:
        content = json.loads((root / f"{kind}.json").read_text(encoding="utf-8"))
        if content["format"] == _FORMAT:
            return content["facts"], {
                name: np.asarray(np.load(root / f"{kind}.{name}.npy", mmap_mode="r"))
                for name in content["arrays"]
            }
    except (OSError, ValueError, KeyError, TypeError, EOFError) as error:
        raise InputError(
            f"{root}: cannot load the saved {kind} ({error}). Compute and save again."
        ) from error
    raise InputError(f"{root}: a newer taxi-aim saved the {kind}. Upgrade, or compute again.")
