"""The sentence that goes with counts that were scaled up."""


def scale_sentences(factor: float) -> list[str]:
    """Say by what the counts are multiplied, unless they are not."""
    said = f"Counts are multiplied by {factor:,.10g}, the setting volumes.scale_factor."
    return [said] if factor != 1 else []
