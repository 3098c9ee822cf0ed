"""Lines from the beginning, the middle and the end of a text file."""

from dataclasses import dataclass
from pathlib import Path

from taxi_aim.formats.encoding import decode
from taxi_aim.formats.fields import split_lines

_HEAD_BYTES = 48_000
_PROBES = 16
_PROBE_BYTES = 3_000
_TAIL_BYTES = 20_000


@dataclass(frozen=True)
class Sample:
    """Whole lines in the order of the file, and the last line if no line end follows it."""

    lines: list[str]
    unended: str | None


def sample_lines(path: Path) -> Sample:
    """Return a sample of the lines of a UTF-8 file, or all of them if the file is small."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _HEAD_BYTES + _PROBES * _PROBE_BYTES + _TAIL_BYTES:
            pieces = [file.read()]
        else:
            pieces = [b"".join(file.read(_HEAD_BYTES).splitlines(keepends=True)[:-1])]
            step = (size - _HEAD_BYTES - _TAIL_BYTES) // _PROBES
            for probe in range(_PROBES):
                file.seek(_HEAD_BYTES + probe * step)
                pieces += file.read(_PROBE_BYTES).splitlines(keepends=True)[1:-1]
            file.seek(size - _TAIL_BYTES)
            pieces += file.read().splitlines(keepends=True)[1:][-20:]
    text = decode(b"".join(pieces))
    lines = split_lines(text)
    return Sample(lines, lines[-1] if lines and not text.endswith(("\n", "\r")) else None)
