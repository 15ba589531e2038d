"""A campaign's folder: its settings, and one file for each finished run, each written whole or not at all."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from ppssp.formats.files import FilePath, make_folder, naming, read_text, write_atomically
from ppssp.formats.json_text import dumps, loads
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse
from ppssp.studies.bench.machines import Machine, this_machine
from ppssp.studies.bench.runs import Job, Row, Settings


class Store:
    """`settings` are the campaign's own. Their version may be an earlier one, and then no run can be added."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder, self.settings = folder, settings

    def has(self, job: Job) -> bool:
        return (self.folder / "runs" / job.file_name).exists()

    def save(self, row: Row, fingerprint: str = "") -> None:
        row = row.model_copy(update={"fingerprint": fingerprint})
        write_atomically(self.folder / "runs" / row.file_name, row.model_dump_json())

    def load(self, job: Job) -> Row:
        return _row_in(self.folder / "runs" / job.file_name)


def _row_in(path: Path) -> Row:
    with naming(path):
        return parse(Row, loads(read_text(path)))


class Record(NamedTuple):
    """What `campaign.json` holds."""

    settings: Settings
    problems: dict[str, str]  # their digests
    origin: dict[str, Any]  # the machine and the date on which it was begun


def _record_in(folder: FilePath) -> Record:
    with naming(path := Path(folder) / "campaign.json"):
        saved = loads(read_text(path))
        if not (isinstance(saved, dict) and isinstance(known := saved.pop("problems", None), dict)):
            raise InputError("this is not a campaign's record")
        origin = {key: saved.pop(key) for key in Machine.model_fields if key in saved}
        return Record(parse(Settings, saved), known, origin)


def read_saved(folder: FilePath) -> tuple[Settings, list[Row]]:
    """Every run in the folder, with the methods in the order of its last report. Nothing is written."""
    record, methods = _record_in(folder), []
    with suppress(InputError, LookupError, TypeError):
        methods = [run["method"] for run in loads(read_text(Path(folder) / "results.json"))["runs"]]
    problems, ranks = ({name: k for k, name in enumerate(dict.fromkeys(each))} for each in (record.problems, methods))
    rows = sorted(map(_row_in, (Path(folder) / "runs").glob("*.json")), key=lambda row: row.method)
    rows.sort(key=lambda row: (row.seed, problems.get(row.problem, 0), ranks.get(row.method, len(ranks))))
    return record.settings, rows


@contextmanager
def opened(folder: FilePath, settings: Settings, digests: Mapping[str, str]) -> Iterator[Store]:
    """More problems, methods and seeds may join a campaign. Other settings, or a changed problem, may not."""
    path = Path(folder) / "campaign.json"
    if path.exists() and _record_in(folder).settings.version != settings.version:
        yield Store(Path(folder), _joined(folder, settings, digests).settings)
        return
    make_folder(Path(folder) / "runs")
    lock = filelock.FileLock(Path(folder) / ".lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError("another campaign is running in this folder", file=str(folder)) from None
    try:
        record = _joined(folder, settings, digests)
        write_atomically(path, dumps({**settings.model_dump(), **record.origin, "problems": record.problems}))
        yield Store(Path(folder), settings)
    finally:
        lock.release()


def _joined(folder: FilePath, settings: Settings, digests: Mapping[str, str]) -> Record:
    with naming(path := Path(folder) / "campaign.json"):
        record = _record_in(folder) if path.exists() else Record(settings, {}, this_machine().model_dump())
        earlier, wanted = record.settings.model_dump(), settings.model_dump(exclude={"version"})
        if changes := [f"{key} {earlier[key]}, not {value}" for key, value in wanted.items() if earlier[key] != value]:
            raise InputError(f"this campaign was run with {'; '.join(changes)}; use the same settings or another --out")
        for name, digest in digests.items():
            if record.problems.setdefault(name, digest) != digest:
                raise InputError(f"the problem {name!r} has changed since its runs; use another --out")
        return record
