"""A container's limits, from made-up /proc and /sys folders."""

import math
import os

import pytest

import ppssp
from ppssp.solving.machine import capacity, container
from ppssp.solving.options import Options, usable_cores
from ppssp.studies.cluster import cluster

V2 = {
    "proc/self/cgroup": "0::/pod/app",
    "proc/self/mountinfo": "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate",
}
# Without a namespace, Docker mounts the container's own group where the root would be.
V1 = {
    "proc/self/cgroup": "5:cpuset:/other\n4:memory:/docker/a b\n3:cpu,cpuacct:/docker/a b/job\n0::/",
    "proc/self/mountinfo": "33 32 0:30 /docker/a\\040b /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 /docker/a\\040b /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory",
}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, under the given files."""
    monkeypatch.setattr(container, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)

    def lay_out(proc, groups):
        for name, text in (proc | {f"sys/fs/cgroup/{name}": text for name, text in groups.items()}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


@pytest.mark.parametrize(
    ("proc", "groups", "cores"),
    [
        ({}, {}, 16),
        (V2, {"pod/app/cpu.max": "max 100000"}, 16),
        (V2, {"pod/app/cpu.max": "nonsense", "pod/cpu.max": "5 0"}, 16),
        (V2, {"pod/app/cpu.max": "6400000 100000"}, 16),
        (V2, {"pod/app/cpu.max": "250000 100000"}, 2),
        (V2, {"pod/app/cpu.max": "10000 100000"}, 1),
        (V2, {"pod/app/cpu.max": "800000 100000", "pod/cpu.max": "150000 50000"}, 3),
        ({"proc/self/cgroup": "0::/"}, {"cpu.max": "200000 100000"}, 2),
        (V1, {"cpu,cpuacct/cpu.cfs_quota_us": -1, "cpu,cpuacct/cpu.cfs_period_us": 100000}, 16),
        (V1, {"cpu,cpuacct/cpu.cfs_quota_us": 300000, "cpu,cpuacct/cpu.cfs_period_us": 100000}, 3),
        (V1, {"cpu,cpuacct/job/cpu.cfs_quota_us": 200000, "cpu,cpuacct/job/cpu.cfs_period_us": 100000}, 2),
    ],
)
def test_cores(machine, proc, groups, cores):
    machine(proc, groups)
    assert (usable_cores(), Options().threads) == (cores, min(cores, 4))


@pytest.mark.parametrize(
    ("proc", "groups", "left"),
    [
        ({}, {}, math.inf),
        (V2, {"pod/app/memory.max": "max", "pod/app/memory.current": 5}, math.inf),
        (V2, {"pod/app/memory.max": 900, "pod/app/memory.current": 200}, 700),
        (V2, {"pod/app/memory.max": 900, "pod/app/memory.high": 100, "pod/app/memory.current": 200}, 0),
        (V2, {"pod/app/memory.max": 900, "pod/memory.max": 1000, "pod/memory.current": 600}, 400),
        (V2, {"memory.max": 900, "memory.current": 800, "memory.stat": "anon 300\ninactive_file 500"}, 600),
        (V1, {"memory/memory.limit_in_bytes": 900, "memory/memory.usage_in_bytes": 200}, 700),
        (
            V1,
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/memory.usage_in_bytes": 500,
                "memory/memory.stat": "inactive_file 1\nhierarchical_memory_limit 900\ntotal_inactive_file 100",
            },
            500,
        ),
    ],
)
def test_memory(machine, proc, groups, left):
    machine(proc, groups)
    assert container.memory_left() == left


def test_a_model_is_refused_when_the_container_is_nearly_full(machine, depot):
    machine(V2, {"pod/memory.max": 10**10, "pod/memory.current": 10**10 - 1000})
    assert capacity.available_memory() == 1000
    with pytest.raises(ppssp.InputError, match="GB are available"):
        ppssp.solve(ppssp.Problem(**depot), method="exact")


def test_the_local_cluster_keeps_within_the_quota(machine):
    machine(V2, {"pod/cpu.max": "600000 100000"})
    with cluster(None, threads=2, workers=8) as pool:
        assert pool.slots == 3
