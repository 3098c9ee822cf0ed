"""Hashes of values and of files."""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import xxhash
from pydantic_core import to_jsonable_python

_BUFFER = 1 << 20
_PIECE = 1 << 26  # part of the workspace format


def fingerprint(*parts: object) -> str:
    """Hash JSON-like values and settings. Equal values give equal hashes in every release."""
    text = json.dumps(to_jsonable_python(parts), sort_keys=True)
    return xxhash.xxh3_128_hexdigest(text.encode())[:24]


def fingerprint_files(paths: Iterable[Path], threads: int = 1) -> str:
    """Hash the bytes of some files, whatever they are called.

    A large file is hashed in pieces, so that several threads can work on it.
    """
    with ThreadPoolExecutor(threads) as pool:
        digests = [
            digest
            for path in paths
            for digest in pool.map(
                partial(_hash_piece, path), range(0, path.stat().st_size or 1, _PIECE)
            )
        ]
    return (digests[0] if len(digests) == 1 else xxhash.xxh3_128_digest(b"".join(digests))).hex()


def _hash_piece(path: Path, start: int) -> bytes:
    digest, buffer, left = xxhash.xxh3_128(), memoryview(bytearray(_BUFFER)), _PIECE
    with path.open("rb", buffering=0) as file:
        file.seek(start)
        while size := file.readinto(buffer[:left]):
            digest.update(buffer[:size])
            left -= size
    return digest.digest()
