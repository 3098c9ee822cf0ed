"""Lines from the beginning, the middle and the end of a text file."""

from collections.abc import Iterable, Iterator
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
    parts = []
    with path.open("rb") as file:
        for span in _spans(path.stat().st_size):
            file.seek(span.start)
            parts.append(file.read(len(span)))
    return _sample(parts)


class Sampler:
    """Takes the same sample from bytes that pass by. Their number must be known beforehand."""

    def __init__(self, size: int) -> None:
        self._left, self._spans = size, _spans(size)
        self._parts = [b""] * len(self._spans)

    @property
    def is_complete(self) -> bool:
        """Whether exactly as many bytes have passed as were announced."""
        return not self._left

    def watch(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Pass all pieces of the text on."""
        at = 0
        for piece in pieces:
            for number, span in enumerate(self._spans):
                if at < span.stop and span.start < at + len(piece):
                    self._parts[number] += piece[max(span.start - at, 0) : span.stop - at]
            at, self._left = at + len(piece), self._left - len(piece)
            yield piece

    def sample(self) -> Sample:
        """Return the sample, once all has passed."""
        return _sample(self._parts)


def _spans(size: int) -> list[range]:
    if size <= _HEAD_BYTES + _PROBES * _PROBE_BYTES + _TAIL_BYTES:
        return [range(size)]
    step = (size - _HEAD_BYTES - _TAIL_BYTES) // _PROBES
    starts = (_HEAD_BYTES + probe * step for probe in range(_PROBES))
    probes = (range(start, start + _PROBE_BYTES) for start in starts)
    return [range(_HEAD_BYTES), *probes, range(size - _TAIL_BYTES, size)]


def _sample(parts: list[bytes]) -> Sample:
    if len(parts) > 1:
        head, *probes, tail = (part.splitlines(keepends=True) for part in parts)
        parts = [*head[:-1], *(line for each in probes for line in each[1:-1]), *tail[1:][-20:]]
    text = decode(b"".join(parts))
    lines = split_lines(text)
    return Sample(lines, lines[-1] if lines and not text.endswith(("\n", "\r")) else None)
