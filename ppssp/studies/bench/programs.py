"""An outside program as a method: it is given a problem file, and writes a plan file."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ppssp.formats import read_result, write
from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.guest import last_words
from ppssp.solving.outside.host import FailureError

_FIELDS = ("problem", "plan", "time_limit", "seed", "name", *Protection().keywords())
_FIELD = re.compile(r"(?<!\$)\{([a-z_-]+)\}")
_POLL = 0.02  # seconds


@dataclass(frozen=True)
class Program:
    words: tuple[str, ...]
    fingerprint: str  # of the command, and of the files that it names

    @classmethod
    def of(cls, label: str, command: str | Sequence[str], here: bool) -> "Program":
        """One that is to run `here` must be found here."""
        place = f"the program {label!r}"
        try:
            words = _split(command) if isinstance(command, str) else tuple(map(os.fspath, command))
        except ValueError as error:
            raise InputError(str(error).lower(), place) from None
        fields = [field for word in words for field in _FIELD.findall(word)]
        for field in fields:
            if field not in _FIELDS:
                hint = suggestion(field, _FIELDS) or f"; choose from {', '.join(_FIELDS)}"
                raise InputError(f"unknown field {{{field}}}{hint}", place)
        if "plan" not in fields:
            raise InputError("the command needs {plan}, the file to write, as in: ./solver {problem} {plan}", place)
        if here and not shutil.which(words[0]):
            raise InputError(f"{words[0]!r} is not found, or is not executable", place)
        digest = hashlib.sha256(repr(words).encode())
        for word in words:
            with suppress(OSError, ValueError):
                digest.update(Path(word).read_bytes() if Path(word).is_file() else b"")
        return cls(words, digest.hexdigest())

    def as_function(self, problem: Problem, name: str, folder: Path, protection: Protection) -> Function:
        """Writes the problem into `folder` now, before the clock starts."""
        write(problem, folder / "problem.json")
        fields = {"problem": str(folder / "problem.json"), "plan": str(folder / "plan.json"), "name": name}
        fields |= {
            key: each if isinstance(each, str) else f"{each:.10g}" for key, each in protection.keywords().items()
        }
        return Function.of(partial(_watch, self.words, fields))


def _split(command: str) -> tuple[str, ...]:
    return tuple(shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command))


def _watch(
    words: Sequence[str], fields: Mapping[str, str], problem: Problem, time_limit: float, seed: int
) -> Iterator[Result | InputError]:
    """Each version of the plan file. One that cannot be read may be half written, so only the last is a fault."""
    values = {**fields, "time_limit": f"{time_limit:.10g}", "seed": str(seed)}
    command = [_FIELD.sub(lambda match: values[match[1]], word) for word in words]
    file, seen, fault = Path(fields["plan"]), None, None
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(command, stdout=output, stderr=output)
        except OSError as error:
            raise FailureError(f"cannot start {command[0]!r}: {error.strerror}") from None
        running = True
        while running:
            time.sleep(_POLL)
            running = process.poll() is None
            with suppress(OSError):
                if (content := file.read_bytes()) != seen:
                    seen, fault = content, None
                    try:
                        yield read_result(file)
                    except InputError as error:
                        fault = InputError(error.cause, error.place, "the plan file")
        if process.returncode:
            raise FailureError(f"ended with exit status {process.returncode}{last_words(output)}")
    if fault:
        yield fault
