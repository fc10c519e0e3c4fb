"""How much memory this process may still take."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# For each kind of control group, the file of its cap, and the line of memory.stat with the bytes
# that cannot be reclaimed.
_GROUP_FILES = {"cgroup": ("memory.limit_in_bytes", "total_rss"), "cgroup2": ("memory.max", "anon")}


def free_memory(system: Path = Path("/")) -> int:
    """Return the bytes left on the machine, and under each cap that the process runs with."""
    import psutil

    own = psutil.Process().memory_info()
    room = [psutil.virtual_memory().total - own.rss]
    room += [cap - max(used, own.rss) for cap, used in _group_caps(system)]
    if sys.platform != "win32":
        import resource

        for kind, used in ((resource.RLIMIT_AS, own.vms), (resource.RLIMIT_DATA, own.rss)):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(cap - used)
    return max(0, int(min(room)))


def _group_caps(system: Path) -> Iterator[tuple[int, int]]:
    """Yield the cap and the use of each control group around this process. psutil reads none."""
    for kind, folder in _groups(system):
        cap_file, use_key = _GROUP_FILES[kind]
        # A group without a cap has no such file, or the word "max" in it.
        with suppress(OSError, ValueError):
            cap = int((folder / cap_file).read_text())
            used = re.search(rf"^{use_key} (\d+)", _text(folder / "memory.stat"), re.MULTILINE)
            yield cap, int(used[1]) if used else 0


def _groups(system: Path) -> Iterator[tuple[str, Path]]:
    """Yield the folders of the process's groups and of all above them, as Slurm caps a parent."""
    own = {}
    for line in _text(system / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(system / "proc/self/mountinfo").splitlines():
        (top, mount), (kind, *_, options) = line.split()[3:5], line.split(" - ", 1)[1].split()
        if kind in own and (kind == "cgroup2" or "memory" in options.split(",")):
            # A container sees its own group at the top of the mount.
            inner = own[kind].relative_to(top) if own[kind].is_relative_to(top) else PurePosixPath()
            for group in (inner, *inner.parents):
                yield kind, system / mount.lstrip("/") / group


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
