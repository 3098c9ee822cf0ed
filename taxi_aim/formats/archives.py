"""Unpacking: gzip, bzip2, xz, Zstandard and zip, also inside one another, up to a limit."""

import bz2
import lzma
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path, PurePath, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO, cast

from isal import igzip

from taxi_aim.ahead import ahead
from taxi_aim.errors import InputError
from taxi_aim.formats.inflating import InflateError, member_blocks

BLOCK_BYTES = 1 << 18
MAX_NESTING = 3
# The thread that unpacks must wait for Python's lock after each piece, so its pieces are larger.
_PIECE_BYTES = 8 * BLOCK_BYTES

_ENDINGS = frozenset({".gz", ".bz2", ".xz", ".zst", ".zip"})
_SYSTEM_FILES = frozenset({"__MACOSX", "_SUCCESS", "_temporary", "_metadata", "_common_metadata"})
_WORKBOOK_MEMBERS = frozenset({"[Content_Types].xml", "META-INF/manifest.xml"})


@dataclass(frozen=True)
class UnpackLimit:
    """The most that one file may unpack to, and the advice for a file that is larger."""

    max_bytes: float
    way_out: str


@dataclass(frozen=True)
class Content:
    """What a file, or one member of an archive, holds once it is unpacked.

    Attributes:
        name: The file's path; for a member, ``archive.zip/member.csv``.
        head: The first block.
        blocks: All blocks, the first included. They can be read once.
        path: The file that holds exactly these bytes, or None if they were unpacked.
        has_siblings: Whether the file has other members that are wanted.
        size: The number of bytes, if that is known before they are read.

    """

    name: str
    head: bytes
    blocks: Iterator[bytes]
    path: Path | None
    has_siblings: bool = False
    size: int | None = None

    def as_file(self, copy: Path) -> Path:
        """Return a file with these bytes: their own if they have one, else `copy`, newly made."""
        if self.path:
            return self.path
        with copy.open("wb") as file:
            file.writelines(self.blocks)
        return copy


def unpack(
    file: Path,
    limit: UnpackLimit,
    wanted: Callable[[PurePath], bool],
    scratch: Path | None = None,
) -> Generator[Content, None, None]:
    """Yield a file's content, or that of each `wanted` member of a zip, in the order of names.

    The first bytes decide how a file is packed, not its name. Each content is valid until the next
    is asked for. An archive inside another is copied to `scratch`, by default the system's
    temporary folder. A workbook is a zip too, but is yielded whole.

    Raises:
        InputError: The file is missing, damaged, nested too deeply or larger than the limit.

    """
    blocks = file_blocks(file)
    try:
        head = next(blocks, b"")
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}. Check the path.") from None
    # A pipe cannot be opened a second time.
    path, size = (file, file.stat().st_size) if file.is_file() else (None, None)
    content = Content(str(file), head, chain([head], blocks), path, size=size)
    yield from _Unpacker(limit, wanted, scratch).contents(content, depth=0)


def file_blocks(path: Path) -> Iterator[bytes]:
    """Yield the bytes of a file in blocks that fit the processor's cache."""
    with path.open("rb") as file:
        while block := file.read(BLOCK_BYTES):
            yield block


def is_zip(head: bytes) -> bool:
    """Tell whether a file with these first bytes is a zip archive."""
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpacked_name(name: PurePath) -> PurePath:
    """Return a file's name without an ending of compression: ``a.csv`` for ``a.csv.gz``."""
    return PurePath(name.stem if name.suffix.lower() in _ENDINGS else name.name)


def is_hidden(name: str) -> bool:
    """Tell whether a file or folder is one that a system or program leaves beside the data."""
    return name.startswith((".", "~$")) or name in _SYSTEM_FILES


@dataclass
class _Unpacker:
    limit: UnpackLimit
    wanted: Callable[[PurePath], bool]
    scratch: Path | None
    # All members at one depth share the limit, so that nesting does not multiply it.
    bytes_by_depth: Counter[int] = field(default_factory=Counter)
    has_siblings: bool = False

    def contents(self, content: Content, depth: int) -> Iterator[Content]:
        name, opener = content.name, _opener(content.head)
        if not (opener or is_zip(content.head)):
            yield replace(content, has_siblings=self.has_siblings)
            return
        if depth >= MAX_NESTING:
            raise InputError(f"{name} is packed more than {MAX_NESTING} times. Unpack it first.")
        with ExitStack() as stack:
            path = content.path
            if path is None:
                folder = stack.enter_context(TemporaryDirectory(dir=self.scratch, prefix="unpack-"))
                path = content.as_file(Path(folder, "archive"))
            if opener:
                stream = stack.enter_context(opener(path))
                yield from self._inside(iter(lambda: stream.read(_PIECE_BYTES), b""), name, depth)
                return
            with _damage_reported(name):
                archive = stack.enter_context(zipfile.ZipFile(path))
            if _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
                yield from self._members(archive, name, depth)
            else:
                yield Content(name, content.head, file_blocks(path), content.path)

    def _members(self, archive: zipfile.ZipFile, name: str, depth: int) -> Iterator[Content]:
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: member.filename)
            if member.filename
            and not member.is_dir()
            and self.wanted(PurePosixPath(member.filename))
        ]
        self._check_size(name, sum(member.file_size for member in members))
        self.has_siblings |= len(members) > 1
        for member in members:
            with closing(member_blocks(archive, member, _PIECE_BYTES)) as blocks:
                yield from self._inside(
                    blocks, f"{name}/{member.filename}", depth, member.file_size
                )

    def _inside(
        self, unpacked: Iterator[bytes], name: str, depth: int, size: int | None = None
    ) -> Iterator[Content]:
        with closing(ahead(self._checked(unpacked, name, depth))) as pieces:
            blocks = (
                piece[start : start + BLOCK_BYTES]
                for piece in pieces
                for start in range(0, len(piece), BLOCK_BYTES)
            )
            head = next(blocks, b"")
            content = Content(name, head, chain([head], blocks), None, size=size)
            yield from self.contents(content, depth + 1)

    def _checked(self, blocks: Iterator[bytes], name: str, depth: int) -> Iterator[bytes]:
        with _damage_reported(name):
            for block in blocks:
                self.bytes_by_depth[depth] += len(block)
                self._check_size(name, self.bytes_by_depth[depth])
                yield block

    def _check_size(self, name: str, size: int) -> None:
        if size > self.limit.max_bytes:
            raise InputError(
                f"{name} unpacks to more than {self.limit.max_bytes / 1e9:g} GB. "
                f"{self.limit.way_out}"
            )


def _opener(head: bytes) -> Callable[[Path], IO[bytes]] | None:
    """Return the function that opens a compressed file with these first bytes, or None."""
    if head.startswith(b"\x1f\x8b"):
        return cast("Callable[[Path], IO[bytes]]", igzip.open)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", head):
        return bz2.BZ2File
    if head.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile
    return _open_zstd if head.startswith(b"\x28\xb5\x2f\xfd") else None


def _open_zstd(path: Path) -> IO[bytes]:
    import pyarrow as pa

    return cast("IO[bytes]", pa.input_stream(str(path), compression="zstd"))


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError, InflateError, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name} is damaged or incomplete, and cannot be read ({error}). "
            "Download or pack it again."
        ) from None
    except RuntimeError as error:  # a password, or a method such as Deflate64
        raise InputError(f"{name} cannot be unpacked here ({error}). Unzip it first.") from None
