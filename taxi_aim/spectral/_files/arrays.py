"""Matrices in the binary files of NumPy, SciPy and MATLAB. Nothing is ever unpickled."""

import io
import re
import subprocess
import sys
import tokenize
import warnings
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.formats.content import Member
from taxi_aim.formats.encoding import is_binary
from taxi_aim.formats.names import squash
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import Reading, check_node_count
from taxi_aim.spectral._types import Graph

_USUAL_NAME = re.compile(r"problema|a|w|adj(acency)?(mat(rix)?)?|network|net|graph|cij")
_SHAPE = re.compile(r"(.*[._]|)shape")
_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets")


def is_numpy(data: bytes) -> bool:
    """Tell whether these bytes are a ``.npy`` file. A ``.npz`` file is a zip of them."""
    return data.startswith(b"\x93NUMPY")


def is_matlab(data: bytes, suffixes: set[str]) -> bool:
    """Tell whether these bytes are a MATLAB file. Version 4 has no mark but its ending."""
    marked = re.match(rb"MATLAB \d\.\d MAT-file", data)
    return bool(marked) or (".mat" in suffixes and 0 in data[:4] and is_binary(data[:20]))


def read_numpy(reading: Reading, members: list[Member]) -> LabelledGraph:
    """Read the matrix among the arrays of a ``.npy`` or ``.npz`` file."""
    arrays = {}
    for content, data in members:
        if re.search(rb"'\|O\d?'", data[:1000].partition(b"\n")[0] + data[10:100]):
            reading.note(f"{PurePath(content.name).name} is a Python pickle, and was not loaded.")
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                arrays[PurePath(content.name).stem] = np.load(io.BytesIO(data), allow_pickle=False)
        except (
            ValueError,
            EOFError,
            MemoryError,
            OverflowError,
            SyntaxError,
            TypeError,
            RecursionError,
            tokenize.TokenError,
        ) as error:
            raise reading.error(f"cannot be read as NumPy arrays: {error}.") from None
    if not arrays:
        raise reading.error(
            "holds Python objects in a pickle, which is never loaded. Save the matrix with "
            "scipy.sparse.save_npz, or as an array of numbers."
        )
    return _read_arrays(reading, arrays)


def read_matlab(reading: Reading, data: bytes) -> LabelledGraph:
    """Read the matrix among the variables of a MATLAB file, up to version 7."""
    if data.startswith(b"MATLAB 7.3"):
        raise reading.error(
            "is a MATLAB file of version 7.3 (HDF5), which is not read. Save it with save -v7."
        )
    script = Path(__file__).with_name("matlab_child.py")
    done = subprocess.run(  # noqa: S603
        [sys.executable, "-P", script], input=data, capture_output=True, check=False
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise reading.error(
            f"is a MATLAB file that is damaged or too large ({cause or 'the reader crashed'})."
        )
    with np.load(io.BytesIO(done.stdout), allow_pickle=False) as arrays:
        return _read_arrays(reading, {name.rstrip("."): arrays[name] for name in arrays})


def _read_arrays(reading: Reading, arrays: Mapping[str, Any]) -> LabelledGraph:
    # A sparse matrix is stored in parts whose names begin alike, such as adj_data and adj_shape.
    starts = [m[1] for m in map(_SHAPE.fullmatch, arrays) if m and f"{m[1]}data" in arrays]
    parts = {
        start.rstrip("._") or "matrix": {
            p: arrays[start + p] for p in _PARTS if start + p in arrays
        }
        for start in starts
        if arrays[f"{start}shape"].shape == (2,) and arrays[f"{start}shape"].dtype.kind in "iu"
    }
    taken = {start + part for start in starts for part in _PARTS}
    shapes = {name: tuple(own["shape"].tolist()) for name, own in parts.items()} | {
        name: array.shape
        for name, array in arrays.items()
        if name not in taken and array.dtype.kind in "biufc"
    }
    name = _choose(reading, shapes)
    if name in parts:
        return reading.graph(reading.matrix_of_entries(_sparse(parts[name], shapes[name])))
    kind = np.complex128 if arrays[name].dtype.kind == "c" else np.float64
    return reading.graph(reading.matrix_of_entries(arrays[name].astype(kind)))


def _choose(reading: Reading, shapes: dict[str, tuple[int, ...]]) -> str:
    """Return the array named as the weight, else the one with a usual name, or the square one."""
    # MATLAB stores a single number as a matrix too.
    tables = [n for n, s in shapes.items() if len(s) == 2 and (min(s) > 1 or len(shapes) == 1)]
    square = [name for name in tables if shapes[name][0] == shapes[name][1]]
    usual = [name for name in tables if _USUAL_NAME.fullmatch(squash(name))]
    asked = [name for name in tables if name == reading.weight]
    chosen = asked or (usual if len(usual) == 1 else square)
    if len(chosen) == 1 and chosen[0] in square:
        if len(tables) > 1 and not asked:
            reading.note(f"of its matrices ({', '.join(tables[:20])}), {chosen[0]} was read.")
        return chosen[0]
    listed = ", ".join(f"{n} ({' × '.join(map(str, s)) or 1})" for n, s in shapes.items())
    if len(chosen) > 1:
        raise reading.error(
            f"holds several square matrices: {listed}. Save one alone, or choose it with its "
            f"values: --weight {chosen[0]}."
        )
    raise reading.error(
        f"an adjacency matrix is square, but the file holds {listed or 'no array of numbers'}. "
        "Save a list of edges as CSV."
    )


def _sparse(parts: dict[str, Any], shape: tuple[int, ...]) -> Graph:
    """Put a sparse matrix together. SciPy trusts the indices, so they are checked first."""
    check_node_count(shape[0], parts["data"].size)
    try:
        kind = np.asarray(parts.get("format", "csr" if "indptr" in parts else "coo")).item()
        kind = kind.decode() if isinstance(kind, bytes) else kind
        data = parts["data"].astype(complex if parts["data"].dtype.kind == "c" else float)
        if kind == "coo":
            ends = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
            return sparse.coo_array((data, tuple(ends)), shape=shape)
        if kind == "dia":
            inside = abs(parts["offsets"].astype(float)) < shape[0]
            diagonals = data[inside], parts["offsets"][inside]
            return sparse.dia_array(diagonals, shape=(shape[0], shape[1])).tocoo()
        build: Any = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}
        matrix = build[kind]((data, parts["indices"], parts["indptr"]), shape=shape)
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the rows overlap")  # noqa: TRY301
        return matrix.tocoo()
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise InputError(f"the parts of its sparse matrix do not fit together: {error}.") from None
