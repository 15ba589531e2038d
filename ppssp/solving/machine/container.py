"""The CPU and memory limits of this process's Linux control groups, which psutil and `os` do not see.

Dask's own readers miss the limits of a parent group, and the memory already in use.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")
# Files of limits, the file of the use, and the prefix in memory.stat: in cgroup v2, then in v1.
_MEMORY_FILES = (
    (("memory.max", "memory.high"), "memory.current", ""),
    (("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_"),
)


def cpu_quota() -> float:
    """In cores, perhaps fractional; infinite without a quota."""
    cores = math.inf
    for group in _groups("cpu"):
        words = _text(group / "cpu.max") or f"{_text(group / 'cpu.cfs_quota_us')} {_text(group / 'cpu.cfs_period_us')}"
        if found := re.fullmatch(r"([1-9]\d*) ([1-9]\d*)", words):
            cores = min(cores, int(found[1]) / int(found[2]))
    return cores


def memory_left() -> float:
    """In bytes; infinite without a limit."""
    left = math.inf
    for group in _groups("memory"):
        stat = {name: int(size) for name, size in re.findall(r"(\w+) (\d+)", _text(group / "memory.stat"))}
        inherited = stat.get("hierarchical_memory_limit", math.inf)  # v1 tells of parents that are not mounted
        for limits, use, prefix in _MEMORY_FILES:
            limit = min(inherited, *(_number(group / name, math.inf) for name in limits))
            # Cached files count as use, but give way before anything is killed.
            cached = stat.get(f"{prefix}inactive_file", 0) + stat.get(f"{prefix}active_file", 0)
            left = min(left, limit - max(_number(group / use, 0) - cached, 0))
    return max(left, 0)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of our group and of each visible group above it, since all their limits hold."""
    for names, path in re.findall(r"^\d+:([^:\n]*):(.*)$", _text(_ROOT / "proc/self/cgroup"), re.MULTILINE):
        if names and controller not in names.split(","):
            continue
        ours = PurePosixPath(path)
        for top, folder in _mounts(controller if names else ""):
            inside = ours.is_relative_to(top) and ".." not in ours.parts
            below = ours.relative_to(top) if inside else PurePosixPath()
            yield from (folder / each for each in (below, *below.parents))


def _mounts(controller: str) -> list[tuple[str, Path]]:
    """Which group is mounted in which folder, for a v1 controller or, without one, for v2."""
    found = []
    pattern = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for top, folder, kind, options in re.findall(pattern, _text(_ROOT / "proc/self/mountinfo"), re.MULTILINE):
        if controller in options.split(",") if controller else kind == "cgroup2":
            found.append((_unescaped(top), _ROOT / _unescaped(folder).lstrip("/")))
    return found or [("/", _ROOT / "sys/fs/cgroup" / controller)]


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _number(file: Path, default: float) -> float:
    return int(text) if (text := _text(file)).isdecimal() else default


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="surrogateescape").strip()
    except OSError:
        return ""
