"""The memory and the cores that this process may use, a container's limits included."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _settings(controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in these files, for our control group and each above it that has a limit."""
    groups = {"/"}
    with suppress(OSError):
        groups.update(line.split(":", 2)[-1] for line in MEMBERSHIP.read_text().splitlines())
    for group in map(Path, groups):
        for level in (group, *group.parents):
            folder = CGROUPS / controller / str(level).lstrip("/")
            with suppress(OSError, ValueError):  # "max" is no limit
                numbers = [int(n) for name in names for n in (folder / name).read_text().split()]
                if numbers and min(numbers) > 0:
                    yield numbers


def memory() -> int:
    try:
        installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        installed = 8 << 30
    limits = *_settings("", "memory.max"), *_settings("memory", "memory.limit_in_bytes")
    return min([installed, *(limit[0] for limit in limits)])


def cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = *_settings("", "cpu.max"), *_settings("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    return min([allowed or 1, *(-(-quota[0] // quota[-1]) for quota in quotas)])
