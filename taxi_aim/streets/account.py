"""What a reader of streets has to tell the user."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Account:
    """How a street file was read. Each step of the reading adds to it.

    Attributes:
        form: The form of the file.
        columns: For each field that is read, the file's column.
        dropped: How many ways, nodes or edges are left out, by reason.
        closed: How many of them are not drivable, by the tag or column that says so.
        notes: What was assumed or repaired, as sentences.
        warnings: What may make the network wrong, as sentences.
        if_one_way: The likely cause, should the streets hang together but lead only one way.
        if_apart: The likely cause, should they fall into separate pieces.

    """

    form: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    closed: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    if_one_way: str = (
        "One-way streets lead out of it and not back, as at the rim of a small extract. Take a "
        "larger extract."
    )
    if_apart: str = (
        "The file may hold several towns, or lack the streets that join its parts. Only the "
        "largest part is used."
    )
