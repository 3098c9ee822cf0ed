"""The limits that Linux's control groups set on this process, as in a container or a service."""

import math
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple


class Limits(NamedTuple):
    """The CPU time, in cores, and the memory that a process may use; infinite if not limited."""

    cores: float = math.inf
    memory_bytes: float = math.inf


def installed_memory() -> int:
    """The bytes of the whole machine, which bound a process that has no limit of its own."""
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


@cache
def container_limits() -> Limits:
    """The limits of this process when it first asks."""
    return read_limits(Path("/proc/self"))


def read_limits(process: Path) -> Limits:
    """The tightest limits on a process's groups and their parents, by its folder in ``/proc``."""
    cores = (_cores(group) for group in _groups(process, "cpu"))
    memory = (_memory_bytes(group) for group in _groups(process, "memory"))
    return Limits(min(cores, default=math.inf), min(memory, default=math.inf))


def _groups(process: Path, controller: str) -> Iterator[Path]:
    """The folders of the process's group and of its visible parents, in both versions."""
    # Version 1 has a hierarchy for each controller. Version 2 has one, which names none.
    paths = {
        name: PurePosixPath(path)
        for names, path in re.findall(r"(?m)^\d+:([^:\n]*):(.*)$", _read(process / "cgroup"))
        for name in names.split(",")
    }
    mounts = r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    for root, folder, kind, options in re.findall(mounts, _read(process / "mountinfo")):
        if kind == "cgroup" and controller not in options.split(","):
            continue
        # A container may see only its own branch of the hierarchy, which begins at `top`.
        path, top = paths.get(controller if kind == "cgroup" else ""), _unescape(root)
        if path and path.is_relative_to(top) and ".." not in (own := path.relative_to(top)).parts:
            yield from (Path(_unescape(folder), group) for group in (own, *own.parents))


def _cores(group: Path) -> float:
    quota, _, period = _read(group / "cpu.max").partition(" ")
    if not quota:
        quota, period = _read(group / "cpu.cfs_quota_us"), _read(group / "cpu.cfs_period_us")
    return _amount(quota) / int(period) if period.isdecimal() and int(period) else math.inf


def _memory_bytes(group: Path) -> float:
    # Above `memory.high` a process is not killed, but slowed to a crawl.
    texts = [_read(group / f"memory.{name}") for name in ("max", "high", "limit_in_bytes")]
    # Version 1 also tells of the limits on parents that a container cannot see.
    texts += re.findall(r"hierarchical_memory_limit (\d+)", _read(group / "memory.stat"))
    return min(map(_amount, texts))


def _amount(text: str) -> float:
    """No limit is written as ``max``, as -1, or as a number close to 2⁶³."""
    return int(text) if text.isdecimal() and 0 < int(text) < 2**62 else math.inf


def _unescape(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _read(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes()).strip()
    except OSError:
        return ""
