"""The bytes of a street file, which may be compressed."""

from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats import archives

MAX_UNPACKED_BYTES = 2e9
UNPACK_IT = "Unpack it yourself."


def read_bytes(file: Path, limit: int | None = None) -> bytes:
    """The unpacked content, or its first `limit` bytes."""
    with file.open("rb") as stream:
        head = stream.read(8)
    packed = archives.is_compressed(head)
    with archives.decompressed(file, head) if packed else file.open("rb") as stream:
        blocks = archives.blocks(stream, str(file), MAX_UNPACKED_BYTES, UNPACK_IT)
        if limit:
            content = next(blocks, b"")[:limit]
        else:
            content = b"".join(blocks) if packed else stream.read()
    if not content or content.isspace():
        raise InputError(f"{file} is empty. Replace it.")
    return content
