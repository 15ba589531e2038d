"""A campaign's folder: its settings, and one file for each finished run, each written whole or not at all."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import filelock

from ppssp.formats.files import FilePath, make_folder, naming, read_text, write_atomically
from ppssp.formats.json_text import dumps, loads
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse
from ppssp.studies.bench.runs import Job, Row, Settings


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def has(self, job: Job) -> bool:
        return (self.folder / "runs" / job.file_name).exists()

    def save(self, row: Row, fingerprint: str = "") -> None:
        row = row.model_copy(update={"fingerprint": fingerprint})
        write_atomically(self.folder / "runs" / row.file_name, row.model_dump_json())

    def load(self, job: Job) -> Row:
        with naming(path := self.folder / "runs" / job.file_name):
            return parse(Row, loads(read_text(path)))


@contextmanager
def opened(folder: FilePath, settings: Settings, digests: Mapping[str, str]) -> Iterator[Store]:
    """More problems, methods and seeds may join a campaign. Other settings, or a changed problem, may not."""
    make_folder(Path(folder) / "runs")
    lock, path = filelock.FileLock(Path(folder) / ".lock"), Path(folder) / "campaign.json"
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError("another campaign is running in this folder", file=str(folder)) from None
    try:
        with naming(path):
            known = _known_problems(path, settings) if path.exists() else {}
            for name, digest in digests.items():
                if known.setdefault(name, digest) != digest:
                    raise InputError(f"the problem {name!r} has changed since its runs; use another --out")
            write_atomically(path, dumps({**settings.model_dump(), "problems": known}))
        yield Store(Path(folder))
    finally:
        lock.release()


def _known_problems(path: Path, settings: Settings) -> dict[str, str]:
    saved = loads(read_text(path))
    if not (isinstance(saved, dict) and isinstance(known := saved.pop("problems", None), dict)):
        raise InputError("this is not a campaign's record")
    earlier = parse(Settings, saved).model_dump()
    if changes := [
        f"{key} {earlier[key]}, not {value}" for key, value in settings.model_dump().items() if earlier[key] != value
    ]:
        raise InputError(f"this campaign was run with {'; '.join(changes)}; use the same settings or another --out")
    return known
