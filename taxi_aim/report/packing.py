"""Numbers and text in the form in which the page carries them; ``page/data.js`` unpacks them."""

import base64
import json

import numpy as np


def pack(values: np.ndarray, *, root: bool = False, width: int = 2) -> dict[str, object]:
    """An array as codes of `width` bytes between its extremes.

    With `root`, the codes are those of the square roots, which keeps small values precise.
    """
    flat = np.sqrt(values.ravel()) if root else values.ravel().astype(float)
    low, high = (float(flat.min()), float(flat.max())) if len(flat) else (0.0, 0.0)
    step = (high - low) / (256**width - 1) or 1.0
    flat -= low - step / 2
    flat /= step
    codes = base64.b64encode(flat.astype(f"<u{width}").tobytes()).decode()
    return {"codes": codes, "width": width, "low": low, "step": step, "root": root}


def script_json(content: object) -> str:
    """JSON that cannot end the script element that holds it, whatever its text."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
