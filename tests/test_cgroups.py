import math

import pytest

from taxi_aim.cgroups import Limits, read_limits

GIB = 2**30
NO_LIMIT_V1 = 9223372036854771712


@pytest.fixture
def limits(tmp_path):
    """Write a process's groups, its mounts as (top, folder, type, options) and their files."""

    def read(groups, mounts, files):
        (tmp_path / "cgroup").write_text(groups)
        lines = [
            rf"30 20 0:5 {top} {tmp_path}/c\040groups/{folder} rw shared:9 - {kind} none {options}"
            for top, folder, kind, options in mounts
        ]
        (tmp_path / "mountinfo").write_text("\n".join(["1 0 8:1 / / rw - ext4 /dev/a rw", *lines]))
        for name, content in files.items():
            file = tmp_path / "c groups" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{content}\n")
        return read_limits(tmp_path)

    return read


@pytest.mark.parametrize(
    ("group", "files", "expected"),
    [
        ("/", {"cpu.max": "150000 100000", "memory.max": GIB}, Limits(1.5, GIB)),
        ("/a", {"a/cpu.max": "max 100000", "a/memory.max": "max"}, Limits()),
        ("/a", {"a/memory.max": 2 * GIB, "a/memory.high": GIB}, Limits(math.inf, GIB)),
        (
            "/a/b",
            {"a/cpu.max": "2000 1000", "a/b/cpu.max": "4000 1000", "a/memory.max": GIB},
            Limits(2, GIB),
        ),
        ("/a", {"other/memory.max": GIB, "a/child/memory.max": GIB}, Limits()),
        ("/../outside", {"memory.max": GIB}, Limits()),
        ("/", {"cpu.max": "1000 0", "memory.max": "much"}, Limits()),
    ],
    ids=["container", "none", "high", "parent", "not its own", "out of sight", "nonsense"],
)
def test_version_2(limits, group, files, expected):
    assert limits(f"0::{group}\n", [("/", "", "cgroup2", "rw")], files) == expected


def version_1(top):
    mounts = [(top, name, "cgroup", f"rw,{name}") for name in ("cpuset", "cpu,cpuacct", "memory")]
    groups = "4:memory:/docker/a\n3:cpuset:/\n2:cpu,cpuacct:/docker/a\n0::/\n"
    return groups, [*mounts, ("/", "unified", "cgroup2", "rw")]


def test_version_1_on_the_host_takes_the_tightest_of_group_and_parents(limits):
    files = {
        "cpu,cpuacct/docker/a/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/docker/a/cpu.cfs_period_us": 100_000,
        "memory/docker/memory.limit_in_bytes": NO_LIMIT_V1,
    }
    assert limits(*version_1("/"), files) == Limits()
    files["cpu,cpuacct/docker/cpu.cfs_quota_us"] = 25_000
    files["cpu,cpuacct/docker/cpu.cfs_period_us"] = 50_000
    files["memory/docker/a/memory.limit_in_bytes"] = GIB
    assert limits(*version_1("/"), files) == Limits(0.5, GIB)


def test_version_1_in_a_container_that_sees_only_its_own_group(limits):
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": 300_000,
        "cpu,cpuacct/cpu.cfs_period_us": 100_000,
        "memory/memory.limit_in_bytes": NO_LIMIT_V1,
        "memory/memory.stat": f"cache 5\nhierarchical_memory_limit {GIB}\nrss 7",
    }
    assert limits(*version_1("/docker/a"), files) == Limits(3, GIB)


def test_a_system_without_control_groups_has_no_limits(tmp_path):
    assert read_limits(tmp_path) == Limits()
