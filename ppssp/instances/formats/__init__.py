"""Reading and writing files. The suffix picks the format; a new format is one more entry in each table it serves."""

from collections.abc import Callable
from pathlib import Path

from ppssp.instances.errors import InputError
from ppssp.instances.formats import json_file
from ppssp.instances.formats.documents import Writable
from ppssp.instances.formats.files import FilePath, ensure_writable, naming, write_atomically
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result

__all__ = ["check_destination", "read", "read_plan", "read_result", "write"]

Renderer = Callable[[Writable], str | bytes]

# A name with any other suffix, or with none (a pipe), is read as JSON.
_PROBLEM_READERS: dict[str, Callable[[FilePath], Problem]] = {".json": json_file.read_problem}
_RESULT_READERS: dict[str, Callable[[FilePath], Result]] = {".json": json_file.read_result}
_RENDERERS: dict[str, Renderer] = {".json": json_file.render}


def read(path: FilePath) -> Problem:
    """Read and validate a problem."""
    with naming(path):
        return _PROBLEM_READERS.get(_suffix(path), json_file.read_problem)(path)


def read_result(path: FilePath) -> Result:
    """Read a plan file with all that it records. `plan` is None if its status says that none was found."""
    with naming(path):
        return _RESULT_READERS.get(_suffix(path), json_file.read_result)(path)


def read_plan(path: FilePath) -> Plan:
    """Read the plan in a plan file."""
    result = read_result(path)
    if result.plan is None:
        raise InputError(f"the file holds no plan: its status is {result.status!r}").in_file(path)
    return result.plan


def write(item: Writable, path: FilePath) -> None:
    """Write a problem, a plan or a result. An existing file is replaced whole or not at all."""
    with naming(path):
        write_atomically(path, _renderer(path)(item))


def check_destination(path: FilePath) -> None:
    """Raise an InputError if `write` could not write here. Call it before long work."""
    with naming(path):
        ensure_writable(path)
        _renderer(path)


def _suffix(path: FilePath) -> str:
    return Path(path).suffix.lower() or ".json"


def _renderer(path: FilePath) -> Renderer:
    if (suffix := _suffix(path)) not in _RENDERERS:
        raise InputError(f"cannot write a {suffix} file; end the name with {' or '.join(_RENDERERS)}")
    return _RENDERERS[suffix]
