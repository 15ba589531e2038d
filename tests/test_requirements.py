"""Each platform must be asked only for versions that have a wheel there."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.locations import ROOT


@pytest.mark.parametrize(
    ("system", "machine", "python", "cylp", "numba"),
    [
        ("linux", "x86_64", "3.11", True, [">=0.61"]),
        ("darwin", "arm64", "3.14", True, [">=0.61"]),
        ("darwin", "x86_64", "3.13", True, ["<0.63,>=0.61"]),
        ("darwin", "x86_64", "3.14", True, []),
        ("win32", "AMD64", "3.11", True, [">=0.61"]),
        ("win32", "ARM64", "3.11", False, []),
        ("win32", "ARM64", "3.12", False, [">=0.61"]),
    ],
)
def test_markers(system, machine, python, cylp, numba):
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    wanted = [each for each in listed if not each.marker or each.marker.evaluate(platform)]
    assert any(each.name == "cylp" for each in wanted) == cylp
    assert [each.specifier for each in wanted if each.name == "numba"] == numba
