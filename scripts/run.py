"""Set up `.venv` with the pinned versions if need be, then solve the example or run the tests.

    python scripts/run.py example [options of ppssp solve]
    python scripts/run.py test [options of pytest]
    python scripts/run.py quick [options of pytest]

Only Python and pip are needed.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# For each command: what pip installs, and the module that then runs.
COMMANDS = {
    "example": (".", ["ppssp", "solve", "examples/water-utility.json"]),
    "test": (".[dev]", ["pytest", "-n", "2"]),
    "quick": (".[dev]", ["pytest", "-n", "2", "--quick"]),
}


def succeeds(*command: object, quietly: bool = False) -> bool:
    """Run a step of the set-up. Its output goes to standard error, which keeps `--json` clean."""
    sink = subprocess.DEVNULL if quietly else sys.stderr
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT, stdout=sink, stderr=sink) == 0
    except OSError:
        return False


def create_environment() -> None:
    # Debian's Python comes without ensurepip; the outer pip then does the installing.
    create = (sys.executable, "-m", "venv", "--clear", VENV)
    if not (succeeds(*create, quietly=True) or succeeds(*create, "--without-pip")):
        sys.exit(f"Could not create {VENV}.")


def install(requirement: str) -> None:
    """Install unless the same files were installed from the same folder before."""
    sources = [os.fsencode(ROOT), *((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))]
    stamp = VENV / f"installed-{hashlib.sha256(b''.join(sources) + requirement.encode()).hexdigest()[:16]}"
    if not succeeds(PYTHON, "-c", f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})", quietly=True):
        create_environment()
    if stamp.exists():
        return
    print(f"Installing ppssp and its dependencies into {VENV} ...", file=sys.stderr)
    has_pip = succeeds(PYTHON, "-m", "pip", "--version", quietly=True)
    pip = (PYTHON, "-m", "pip") if has_pip else (sys.executable, "-m", "pip", "--python", PYTHON)
    if not succeeds(*pip, "install", "-q", "--disable-pip-version-check", "-c", "constraints.txt", "-e", requirement):
        sys.exit("The installation failed; pip's message is above.")
    for earlier in VENV.glob("installed-*"):
        earlier.unlink()
    stamp.touch()


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        print(__doc__, file=sys.stderr)
        return 0 if sys.argv[1:] in (["-h"], ["--help"]) else 2
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("ppssp needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    requirement, module = COMMANDS[sys.argv[1]]
    install(requirement)
    with subprocess.Popen([str(PYTHON), "-m", *module, *sys.argv[2:]], cwd=ROOT) as process:
        # The terminal sends Ctrl-C to the child too, which needs time to finish its output.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return process.wait()


if __name__ == "__main__":
    sys.exit(main())
