"""A folder of finished plans as a method: one file for each problem, named after it."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from ppssp.formats import read_result
from ppssp.formats.files import FilePath, read_bytes
from ppssp.instances.errors import InputError
from ppssp.solving.outside.tally import Tally

_SUFFIXES = (".json", ".csv", ".xlsx")


@dataclass(frozen=True)
class Folder:
    path: Path

    @classmethod
    def of(cls, path: FilePath) -> "Folder":
        if not Path(path).is_dir():
            raise InputError("there is no such folder of plans", file=os.fspath(path))
        return cls(Path(path))

    def file_of(self, problem: str) -> Path | None:
        """A problem that is named by its path has its plan at the same path within the folder."""
        name = Path(problem).relative_to(Path(problem).anchor)
        stems = [name, name.parent / name.stem] if len(name.parts) > 1 else [name]
        files = (self.path / f"{stem}{suffix}" for stem in stems for suffix in _SUFFIXES)
        return next((file for file in files if file.is_file()), None)

    def fingerprint_of(self, problem: str) -> str:
        file = self.file_of(problem)
        return hashlib.sha256(read_bytes(file)).hexdigest() if file else "no file"

    def judge(self, problem: str, tally: Tally) -> None:
        if (file := self.file_of(problem)) is None:
            tally.remark(f"there is no file {self.path / problem}.json")
            return
        try:
            tally.judge(read_result(file))
        except InputError as error:
            tally.judge(str(error))
        if not (tally.plan or tally.fault):
            tally.remark(f"{file} holds no plan")
