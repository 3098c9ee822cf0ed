"""Matrix Market, with or without its banner."""

import io

from scipy import sparse

from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import Reading, counts

_FIELDS = {2: "pattern", 3: "real", 4: "complex"}


def read_matrix_market(reading: Reading, text: str) -> LabelledGraph:
    """Read a matrix. Without a banner, each line below the sizes is one entry."""
    from scipy.io import mmread

    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    body = [line for line in lines if line[0] not in "%#"]
    if mark := next((m for m in ";|," if body and m in body[0]), None):
        body = [line.replace(mark, " ") for line in body]
    sizes = counts(body[0].split()) if body else []
    if lines and lines[0].lstrip("% ").lower().startswith("matrixmarket"):
        banner = "%%MatrixMarket" + lines[0].lstrip("% ")[len("matrixmarket") :]
    else:
        banner = _assume_banner(reading, sizes, body[1:])
    # mmread takes the memory for all declared entries before it reads one.
    if sizes and (sizes[2] if len(sizes) > 2 else sizes[0] * sizes[-1] // 4) > len(text):
        raise reading.error(
            "cannot be read as Matrix Market: it declares more entries than it has. It may be cut "
            "short."
        )
    try:
        entries = mmread(io.BytesIO("\n".join([banner, *body, ""]).encode()), spmatrix=False)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise reading.error(f"cannot be read as Matrix Market: {error}") from error
    return reading.graph(reading.matrix_of_entries(sparse.coo_array(entries)))


def _assume_banner(reading: Reading, sizes: list[int], entries: list[str]) -> str:
    widths = {len(line.split()) for line in entries} or {2}
    if len(sizes) != 3 or sizes[2] != len(entries) or len(widths) > 1 or widths - _FIELDS.keys():
        raise reading.error(
            "cannot be read as Matrix Market: it has no banner, and its first line does not give "
            "the rows, columns and entries of what follows. It may be cut short. If it is another "
            "kind of table, say so: --graph-format edges or matrix."
        )
    banner = f"%%MatrixMarket matrix coordinate {_FIELDS[widths.pop()]}"
    reading.note(
        "was read as Matrix Market without a banner: the first line gives the sizes, and each "
        f"other an edge in one direction. For both, put '{banner} symmetric' on top. If the first "
        "line is an edge too, say so: --graph-format edges."
    )
    return f"{banner} general"
