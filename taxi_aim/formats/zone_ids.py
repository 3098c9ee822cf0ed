"""The ids of zones, whole numbers of any length or text, as 64-bit codes."""

import hashlib
import re

from taxi_aim.formats.cells import BLANK
from taxi_aim.formats.numbers import parse_number


def zone_code(text: str) -> int:
    """Return a whole number as it is, and a negative hash for any other text, in any case.

    ``sql/reading/zone_code.sql`` gives the trips' zones the same codes.
    """
    text = text.strip(BLANK).lower()
    number = parse_number(text)
    if number is not None and number.is_integer() and abs(number) < 2**53:
        return int(number)
    if re.fullmatch("[0-9]{1,19}", text) and int(text) < 2**63:
        return int(text)
    return -(2**62) - int(hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()[:15], 16)


def is_text_code(code: int) -> bool:
    """Tell whether a code stands for text."""
    return code <= -(2**62)
