"""The native format: one JSON document for a problem, a plan or a result."""

from pathlib import Path
from typing import Any

from ppssp.formats import json_text
from ppssp.formats.documents import Writable, document_of, is_ranking, problem_from, ranking_from, result_from
from ppssp.formats.files import FilePath, read_bytes, unicode_encoding, unicode_text
from ppssp.instances.errors import InputError
from ppssp.instances.plan import TableDates, with_table_dates
from ppssp.instances.problem import Problem
from ppssp.instances.ranking import Ranking
from ppssp.instances.result import Result

_AS_PROJECT_XML = "save or export it as Microsoft Project XML"
_AS_TABLE = "save its table as XLSX or CSV"
_OTHER_KINDS = {
    ".mpp": ("a binary Microsoft Project file", _AS_PROJECT_XML),
    ".mpx": ("a Microsoft Project exchange file", _AS_PROJECT_XML),
    ".xer": ("a Primavera P6 export", _AS_PROJECT_XML),
    ".gan": ("a GanttProject file", _AS_PROJECT_XML),
    ".pod": ("a ProjectLibre file", _AS_PROJECT_XML),
    ".tjp": ("a TaskJuggler file", _AS_PROJECT_XML),
    ".pb": ("a Pabulib file of participatory budgeting", "save the rows of its PROJECTS section as CSV"),
    ".numbers": ("an Apple Numbers file", _AS_TABLE),
    ".docx": ("a Word document", _AS_TABLE),
    ".pdf": ("a PDF document", _AS_TABLE),
}


def read_problem(path: FilePath) -> Problem:
    return problem_from(_document(path))


def read_result(path: FilePath, rankings: bool = False) -> Result | Ranking:
    if is_ranking(document := _document(path)) and rankings:
        return ranking_from(document)
    result = result_from(document)
    return result.model_copy(update={"plan": result.plan and with_table_dates(result.plan, TableDates({}, {}))})


def render(item: Writable) -> str:
    return json_text.dumps(document_of(item))


def _document(path: FilePath) -> Any:
    """JSON may have any suffix, but a file that has another and does not begin like JSON is of another kind."""
    content, suffix = read_bytes(path), Path(path).suffix.lower()
    opening = content[:1024].decode(unicode_encoding(content), "ignore").lstrip("\ufeff \t\r\n")
    if suffix not in ("", ".json") and opening[:1] not in ("{", ""):
        kind, remedy = _OTHER_KINDS.get(suffix, (f"a {suffix} file", "the kinds that it reads are listed by --help"))
        raise InputError(
            f"this is {kind}{f' ({suffix})' * (suffix in _OTHER_KINDS)}, which ppssp does not read; {remedy}"
        )
    return json_text.loads(unicode_text(content))
