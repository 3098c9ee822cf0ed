"""The contents of compressed files and zip archives, as streams."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from taxi_aim.errors import InputError, NotTripsError

BLOCK_BYTES = 1 << 18
_RAISE = "Unpack it yourself, or raise max_unpacked_gb under [reading] in taxi-aim.toml."


def is_zip(head: bytes) -> bool:
    """Whether a file with these first bytes is a zip archive."""
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_compressed(head: bytes) -> bool:
    """Whether a file with these first bytes is gzip, bzip2, xz or Zstandard."""
    return head.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"))


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name} is damaged or incomplete ({error}). Download or pack it again."
        ) from None
    except RuntimeError as error:  # a password, or a method such as Deflate64
        raise InputError(f"{name} cannot be unpacked here ({error}). Unzip it first.") from None


def blocks(
    stream: IO[bytes], name: str, max_bytes: float, way_out: str = _RAISE
) -> Iterator[bytes]:
    """The content of a packed stream, up to a limit."""
    size = 0
    with _damage_reported(name):
        while block := stream.read(BLOCK_BYTES):
            size += len(block)
            if size > max_bytes:
                raise _too_large(name, max_bytes, way_out)
            yield block


def decompressed(path: Path, head: bytes) -> IO[bytes]:
    """The content of a file for which `is_compressed` holds."""
    if head.startswith(b"\x1f\x8b"):
        return cast("IO[bytes]", gzip.open(path))
    if head.startswith(b"BZh"):
        return bz2.open(path)
    if head.startswith(b"\xfd7zXZ"):
        return lzma.open(path)
    import pyarrow as pa

    return cast("IO[bytes]", pa.input_stream(str(path), compression="zstd"))


def zip_members(
    path: Path,
    name: str,
    max_bytes: float,
    wanted: Callable[[PurePosixPath], bool],
    way_out: str = _RAISE,
) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and content of each `wanted` member, in the order of their names."""
    with _damage_reported(name):
        archive = zipfile.ZipFile(path)
    with archive:
        if "[Content_Types].xml" in archive.namelist():
            raise NotTripsError(f"{name} is a spreadsheet. Save it as CSV.")
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: member.filename)
            if not member.is_dir() and wanted(PurePosixPath(member.filename))
        ]
        if sum(member.file_size for member in members) > max_bytes:
            raise _too_large(name, max_bytes, way_out)
        for member in members:
            with _damage_reported(f"{name}/{member.filename}"):
                stream = archive.open(member)
            with stream:
                yield member.filename, stream


def _too_large(name: str, max_bytes: float, way_out: str) -> InputError:
    return InputError(f"{name} unpacks to more than {max_bytes / 1e9:g} GB. {way_out}")
