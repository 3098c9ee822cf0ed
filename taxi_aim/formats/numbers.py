"""Numbers as people write them, with a decimal point or comma and any thousands mark.

Nearly every number can be read in only one way. The exceptions look like ``1,500`` or ``1.500``,
and are called doubtful here; `number_style` settles those for a whole column. The patterns are
written so that Python and DuckDB read them alike.
"""

import math
import re

# Full-width forms, the true minus sign, odd spaces and the typographic apostrophe.
ODD_CHARACTERS = "０１２３４５６７８９．，＋－−\u00a0\u2009\u202f\u3000’"
PLAIN_CHARACTERS = "0123456789.,+--    '"
# The groups are the sign and the digits. Around them: a spreadsheet's ' or =, and a degree sign.
DECORATED = r"^[\s'=]*([+-]?)\s*(.*?)[\s°]*$"
DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
GROUPED_BEFORE_POINT = r"[+-]?[1-9][0-9]{0,2}((,[0-9]{3})+|([ '][0-9]{3})+)(\.[0-9]*)?"
GROUPED_BEFORE_COMMA = r"[+-]?[1-9][0-9]{0,2}((\.[0-9]{3})+|([ '][0-9]{3})+)(,[0-9]*)?"

_TO_PLAIN = str.maketrans(ODD_CHARACTERS, PLAIN_CHARACTERS)
_DECORATED = re.compile(DECORATED, re.DOTALL)
_DOUBTFUL = re.compile(DOUBTFUL)
_BEFORE_POINT = re.compile(GROUPED_BEFORE_POINT)
_BEFORE_COMMA = re.compile(GROUPED_BEFORE_COMMA)
_MAX_LENGTH = 400


def parse_number(cell: str, thousands: str | None = None) -> float | None:
    """Return the finite number in a cell, or None if it holds none.

    The mark in a doubtful number is a decimal mark, unless it is the `thousands` mark.

    >>> parse_number("1.234,5"), parse_number("1,500"), parse_number("1,500", ",")
    (1234.5, 1.5, 1500.0)
    """
    try:
        number = float(cell if thousands != "." else _with_point(bare(cell), thousands))
    except ValueError:
        try:
            number = float(_with_point(bare(cell), thousands))
        except ValueError:
            return None
    return number if math.isfinite(number) else None


def is_number(cell: str) -> bool:
    """Tell whether a cell holds a finite number."""
    return parse_number(cell) is not None


def is_whole_number(cell: str) -> bool:
    """Tell whether a cell holds a number without a fraction."""
    number = parse_number(cell)
    return number is not None and number.is_integer()


def is_doubtful(cell: str) -> bool:
    """Tell whether a cell's one mark could be a decimal mark or a thousands mark."""
    if cell[-4:].isdigit() or len(cell) < 5:  # most cells, and much quicker to see
        return False
    return bool(_DOUBTFUL.fullmatch(bare(cell)))


def bare(cell: str) -> str:
    """Return a cell in plain characters, without what may stand around a number."""
    if len(cell) > _MAX_LENGTH:
        return cell
    text = cell if cell.isascii() else cell.translate(_TO_PLAIN)
    if text[-1:].isdigit() and text.removeprefix("-")[:1].isdigit():
        return text
    return _DECORATED.sub(r"\1\2", text)


def _with_point(text: str, thousands: str | None) -> str:
    """Rewrite a bare number without thousands marks and with a decimal point."""
    if not _DOUBTFUL.fullmatch(text) or text[-4] == thousands:
        if _BEFORE_POINT.fullmatch(text):
            text = re.sub("[, ']", "", text)
        elif _BEFORE_COMMA.fullmatch(text):
            text = re.sub("[. ']", "", text)
    return text.replace(",", ".")
