"""Rows as CSV or JSON, written as they come."""

import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import polars as pl

Page = Sequence[Sequence[object]]
ROWS_PER_PAGE = 10_000

_FORMULA = re.compile(r"[\t\r]|\s*(?![-+]?\d+(\.\d+)?\Z)[-+=@]")


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before a text if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def as_spreadsheet_text(frame: "pl.DataFrame") -> "pl.DataFrame":
    """Apply `spreadsheet_text` to all the text in a frame."""
    import polars as pl

    texts = frame.select(pl.col(pl.String))
    suspects = (column.filter(column.str.contains(r"^\s*[-+=@\t\r]")).unique() for column in texts)
    return frame.with_columns(
        pl.col(each.name).replace({text: spreadsheet_text(text) for text in each})
        for each in suspects
    )


def write_csv(stream: TextIO, names: Sequence[str], pages: Iterable[Page]) -> None:
    """Write a header and the rows. Null is an empty field, and bytes are hexadecimal."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, names))
    for page in pages:
        writer.writerows(zip(*map(_csv_column, zip(*page, strict=True)), strict=True))


def write_json(stream: TextIO, names: Sequence[str], pages: Iterable[Page]) -> None:
    """Write an array with an object for each row, one to a line. Repeated names get a number."""
    keys: list[str] = []
    for name in names:
        candidates = (f"{name}_{n}" if n else name for n in range(len(names) + 1))
        keys.append(next(key for key in candidates if key not in keys))
    encode = json.JSONEncoder(ensure_ascii=False, default=str).encode
    stream.write("[")
    separator = "\n"
    for page in pages:
        for row in page:
            stream.write(separator + encode(dict(zip(keys, map(_json_cell, row), strict=True))))
            separator = ",\n"
    stream.write("\n]\n")


def _csv_column(cells: Sequence[object]) -> Sequence[object]:
    kind = next((type(cell) for cell in cells if cell is not None), None)
    if kind is str:
        return [cell and spreadsheet_text(str(cell)) for cell in cells]
    if kind is bytes:
        return [cell.hex() if isinstance(cell, bytes) else cell for cell in cells]
    if kind is bool:
        return [None if cell is None else str(cell).lower() for cell in cells]
    return cells


def _json_cell(cell: object) -> object:
    if isinstance(cell, float | Decimal):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, list | tuple):
        return [_json_cell(item) for item in cell]
    if isinstance(cell, dict):
        return {str(key): _json_cell(item) for key, item in cell.items()}
    return cell
