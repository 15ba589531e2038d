"""Where and when a run was made."""

import contextlib
import platform
import re
import subprocess
import sys
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from ppssp.instances.fields import Part
from ppssp.solving.options import usable_cores


class Machine(Part):
    cpu: str
    cores: int
    system: str
    python: str
    date: str  # in UTC


def this_machine() -> Machine:
    today, python = datetime.now(UTC).date().isoformat(), platform.python_version()
    return Machine(cpu=_cpu(), cores=usable_cores(), system=platform.platform(), python=python, date=today)


@cache
def _cpu() -> str:
    """`platform` gives the model's name on Windows only."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1].strip()
    return platform.processor() or platform.machine()
