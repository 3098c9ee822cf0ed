"""Unpacking quickly: with ISA-L, which is over twice as fast as zlib."""

import copy
import zipfile
from collections.abc import Generator
from typing import cast

from isal import igzip_lib, isal_zlib

InflateError = cast("type[Exception]", igzip_lib.IsalError)


def member_blocks(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, size: int
) -> Generator[bytes, None, None]:
    """Yield a member of a zip in blocks of a size. Raises `InflateError`, or as `zipfile` does."""
    if member.compress_type != zipfile.ZIP_DEFLATED:
        with archive.open(member) as stream:
            yield from iter(lambda: stream.read(size), b"")
        return
    # Described as stored, the member comes as it lies in the archive.
    packed = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC
    inflater, checksum, left = igzip_lib.IgzipDecompressor(), 0, member.file_size
    with archive.open(packed) as stream:
        while left > 0 and not inflater.eof:
            block = b""
            while len(block) < size and not inflater.eof:
                is_hungry = inflater.needs_input
                data = stream.read(size) if is_hungry else b""
                more = inflater.decompress(data, size - len(block))
                if is_hungry and not (data or more or inflater.eof):
                    raise EOFError("the packed data ends too early")
                block += more
            block = block[:left]
            checksum, left = isal_zlib.crc32(block, checksum), left - len(block)
            if (not left or inflater.eof) and checksum != member.CRC:
                raise zipfile.BadZipFile(f"Bad CRC-32 for file {member.filename!r}")
            if block:
                yield block
