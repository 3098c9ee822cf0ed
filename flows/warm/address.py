"""The socket on which a warm process listens.

Its name is a hash of all that a loaded process cannot change any more. So a command under other
conditions finds nobody there, and does the work itself.
"""

import hashlib
import os
import socket
import struct
import sys
from pathlib import Path

from taxi_aim.machine import memory_bytes

# Python and the libraries read these variables once, as they load.
_READ_AT_START = (
    *("PYTHON", "LD_", "MALLOC_", "PREFECT_", "GX_", "DO_NOT_TRACK", "DASK_", "SSL_"),
    *("NUMBA_", "NPY_", "OMP_", "OPENBLAS_", "MKL_", "POLARS_", "ARROW_", "OSMIUM_"),
)
_READ_LATER = {"PYTHONUNBUFFERED"}


def address_for(root: Path) -> str | None:
    """Return the name of the socket for a workspace; None if runs are not handed over here."""
    if sys.platform != "linux" or os.environ.get("TAXI_AIM_WARM", "").lower() in {"0", "false"}:
        return None
    try:
        conditions = [str(root.resolve()), *_conditions()]
    except OSError:
        return None
    return "taxi-aim-" + hashlib.sha256(ascii(conditions).encode()).hexdigest()


def listening(address: str) -> socket.socket:
    """Listen under a name. It is no file, so nothing is left behind after a crash."""
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(f"\0{address}")
    listener.listen()
    return listener


def is_ours(connection: socket.socket) -> bool:
    """Tell whether the process at the other end belongs to the same user."""
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", peer)[1] == os.geteuid())


def _conditions() -> list[object]:
    own = Path("/proc/self")
    rights = ("Uid", "Gid", "Groups", "CapEff", "Cpus_allowed")
    status = (own / "status").read_text(errors="replace").splitlines()
    return [
        *(sys.prefix, sys.version, __file__, sys.getfilesystemencoding()),
        *(line for line in status if line.partition(":")[0] in rights),
        *(str((own / "ns" / kind).readlink()) for kind in ("mnt", "pid", "user")),
        *(line for line in (own / "limits").read_text().splitlines() if _limits_a_run(line)),
        os.getpriority(os.PRIO_PROCESS, 0),
        memory_bytes(),
        sorted(
            (name, value)
            for name, value in os.environ.items()
            if name.upper().startswith(_READ_AT_START) and name not in _READ_LATER
        ),
    ]


def _limits_a_run(line: str) -> bool:
    return line.startswith(("Max cpu time", "Max file size", "Max data size", "Max address space"))
