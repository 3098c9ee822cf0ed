"""Members of a zip come out as `zipfile` gives them, and damage is noticed."""

import io
import random
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.ahead import ahead
from taxi_aim.formats.inflating import InflateError, member_blocks

DAMAGE = (EOFError, zipfile.BadZipFile, InflateError)


def archive_of(content, method=zipfile.ZIP_DEFLATED, level=None):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method, compresslevel=level) as archive:
        archive.writestr("a.csv", content)
    return packed.getvalue()


def blocks_of(packed, size, **changes):
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        (member,) = archive.infolist()
        for name, change in changes.items():
            setattr(member, name, getattr(member, name) + change)
        return list(member_blocks(archive, member, size))


@given(
    st.lists(st.tuples(st.binary(max_size=50), st.integers(1, 2000)), max_size=8),
    st.sampled_from([7, 100, 4096, 1 << 20]),
    st.sampled_from([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2]),
    st.sampled_from([1, 9]),
)
def test_blocks_are_the_content_and_all_but_the_last_are_full(runs, size, method, level):
    content = b"".join(part * times for part, times in runs)
    blocks = blocks_of(archive_of(content, method, level), size)
    assert blocks == [content[at : at + size] for at in range(0, len(content), size)]
    assert list(ahead(iter(blocks))) == blocks


@pytest.mark.parametrize("changes", [{"CRC": 1}, {"file_size": -5}, {"compress_size": -40}])
def test_a_member_that_belies_its_description_is_refused(changes):
    with pytest.raises(DAMAGE):
        blocks_of(archive_of(random.Random(0).randbytes(999).hex()), 500, **changes)


def test_no_changed_byte_passes():
    content = random.Random(0).randbytes(300).hex().encode()
    packed = archive_of(content)
    for at in range(40, 300):
        with pytest.raises(DAMAGE):
            blocks_of(packed[:at] + bytes([packed[at] ^ 0x55]) + packed[at + 1 :], 100)
