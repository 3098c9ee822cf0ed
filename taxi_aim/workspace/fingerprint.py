"""Short names for content."""

import json
from collections.abc import Iterable
from pathlib import Path

import xxhash
from pydantic_core import to_jsonable_python

_BUFFER = 1 << 20


def fingerprint(*parts: object) -> str:
    """A name for JSON-like values and settings; equal values get equal names."""
    text = json.dumps(to_jsonable_python(parts), sort_keys=True)
    return xxhash.xxh3_128_hexdigest(text.encode())[:24]


def fingerprint_files(paths: Iterable[Path]) -> str:
    """A name for the bytes of some files, whatever they are called."""
    digest = xxhash.xxh3_128()
    buffer = memoryview(bytearray(_BUFFER))
    for path in paths:
        with path.open("rb", buffering=0) as file:
            while size := file.readinto(buffer):
                digest.update(buffer[:size])
    return digest.hexdigest()
