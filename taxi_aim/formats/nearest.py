"""The right name that is nearest to a mistyped one."""

from collections.abc import Iterable
from difflib import get_close_matches


def nearest(typed: str, names: Iterable[str]) -> str | None:
    """The name that is most like the typed one in any letter case, if one is like it at all."""
    by_lower = {name.lower(): name for name in names}
    close = get_close_matches(typed.lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def did_you_mean(typed: str, names: Iterable[str]) -> str:
    """A question to put after a sentence, with the space before it; empty if no name is near."""
    name = nearest(typed, names)
    return f" Did you mean {name}?" if name else ""
