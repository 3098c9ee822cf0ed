"""Ways to spoil a file: blindly, and with what its syntax and its numbers make dangerous."""

import re

_WORDS = re.compile(rb"[\w.+-]+")
_VALUES = [
    *b"0 -1 -0 1e308 -1e308 1e-320 1e999 nan inf -inf null true 2147483648 99999999999".split(),
    *b"9223372036854775807 -9223372036854775809 1,000 0x10 90.5 180.5 0000-00-00".split(),
    *b"9999-12-31 294247-01-10 24:00 * ^.*$ %s {0} ' \" ; [] {} [[]] () \\ <a> &amp; &x;".split(),
    *b"id geometry source target row share oneway said x lat POINT LINESTRING EMPTY".split(),
    *(b"", b" ", b"\0", b"\n", b"\r", b"\xff\xfe", b"\\ud800", "٣İ\u202e²".encode()),
]
_REPEATED = [b"[", b"{", b'{"a":', b"(", b"<a>", b"9", b" ", b",", b'"', b"a", b"\n", b"1 ", b"-"]
_WORDS_OF_BYTES = [b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\0\0\0\0", b"\x7f\xff\xff\xff"]
MOST_BYTES = 1_000_000


def mutate(data, rng):
    """Apply one to four changes."""
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        data = rng.choice(_CHANGES)(data or b"\n", rng)[:MOST_BYTES]
    return data


def _flip(data, rng):
    at = rng.randrange(len(data))
    new = rng.choice(
        [bytes([data[at] ^ 1 << rng.randrange(8)]), rng.randbytes(3), *_WORDS_OF_BYTES]
    )
    return data[:at] + new + data[at + len(new) :]


def _cut(data, rng):
    start, stop = sorted(rng.randrange(len(data) + 1) for _ in range(2))
    return rng.choice([data[:start], data[stop:], data[:start] + data[stop:]])


def _value(data, rng):
    """Replace one word by a dangerous value or by another word, in one place or in all."""
    words = list(_WORDS.finditer(data, 0, 50_000))
    if not words:
        return rng.choice(_VALUES)
    word = rng.choice(words[: rng.choice([12, len(words)])])
    new = rng.choice([rng.choice(_VALUES), rng.choice(_VALUES), rng.choice(words)[0]])
    if rng.random() < 0.3:
        return _WORDS.sub(lambda each: new if each[0] == word[0] else each[0], data)
    return data[: word.start()] + new + data[word.end() :]


def _repeat(data, rng):
    """Make something very long, or nest it very deeply."""
    at = rng.choice([0, *(word.start() for word in _WORDS.finditer(data, 0, 5000))])
    piece = rng.choice([*_REPEATED, data[at : at + rng.randrange(1, 200)]])
    return data[:at] + piece * (rng.choice([30, 5000, 300_000]) // len(piece) + 1) + data[at:]


def _lines(data, rng):
    lines = data.splitlines(keepends=True)
    at = rng.randrange(len(lines))
    shuffled = rng.sample(lines, len(lines))
    return b"".join(
        rng.choice([shuffled, lines[: at + 1], lines[:at] + lines[at + 1 :], lines * 2])
    )


_CHANGES = [_flip, _flip, _cut, _value, _value, _value, _value, _repeat, _lines]
