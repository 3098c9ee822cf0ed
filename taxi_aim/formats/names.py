"""Comparing names as people type them."""

import unicodedata


def squash(name: str) -> str:
    """Return a name without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))
