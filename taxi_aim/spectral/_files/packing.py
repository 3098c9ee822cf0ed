"""Finding the graph in an archive, such as the downloads of KONECT and SuiteSparse."""

import io
import tarfile
from pathlib import Path, PurePath

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import BLOCK_BYTES, Content
from taxi_aim.formats.content import Member, is_data, only_member, read_members
from taxi_aim.formats.forms import binary_form
from taxi_aim.spectral._files.reading import Reading


def unpacked_members(file: Path) -> list[Member]:
    """Return what a file holds: itself, or the files of data in a zip or tar archive."""
    members = list(read_members(file))
    form = binary_form(members[0][0].head) if len(members) == 1 else None
    return _tar_members(*members[0]) if form and form.name == "a tar archive" else members


def graph_member(reading: Reading, members: list[Member]) -> Member:
    """Return the only member, or the one that a collection's way of naming marks as the graph."""
    marked = [member for member in members if _is_marked(PurePath(member[0].name))]
    if len(marked) == 1 < len(members):
        reading.note(f"of its {len(members)} files, {PurePath(marked[0][0].name).name} was read.")
        members = marked
    return only_member(reading.file, members)


def _is_marked(name: PurePath) -> bool:
    return name.name.startswith("out.") or name.name == f"{name.parent.name}.mtx"


def _tar_members(content: Content, data: bytes) -> list[Member]:
    members: list[Member] = []
    last = -1
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for entry in archive:
                if entry.offset <= last or entry.size < 0:  # it would be read for ever
                    raise tarfile.ReadError("a size is negative")
                last = entry.offset
                # A sparse entry may unpack to any size.
                wanted = entry.isfile() and not entry.issparse() and is_data(PurePath(entry.name))
                if wanted and (stream := archive.extractfile(entry)):
                    whole, name = stream.read(), f"{content.name}/{entry.name}"
                    members.append((Content(name, whole[:BLOCK_BYTES], iter([whole]), None), whole))
    except (tarfile.TarError, ValueError, OverflowError, MemoryError, RecursionError) as error:
        raise InputError(
            f"{content.name} is damaged or incomplete ({error}). Download or pack it again."
        ) from None
    return members
