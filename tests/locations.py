"""Where the tests find the examples, and the outside material that may lie beside the repository."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from ppssp.models.solvers import SOLVERS

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = sorted((ROOT / "examples").glob("*.json"))


def shared_file(name):
    """A file under `../shared`. The test is skipped where it is absent."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}")
    return path


def solvers(*names):
    """These solvers, or all, as test parameters that are skipped where the package is missing."""
    return [
        pytest.param(name, marks=pytest.mark.skipif(not find_spec(solver.package), reason=f"needs {solver.package}"))
        for name, solver in SOLVERS.items()
        if name in names or not names
    ]
