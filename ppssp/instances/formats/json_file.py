"""The native format: one JSON document for a problem, a plan or a result."""

from ppssp.instances.formats import json_text
from ppssp.instances.formats.documents import Writable, document_of, problem_from, result_from
from ppssp.instances.formats.files import FilePath, read_text
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result


def read_problem(path: FilePath) -> Problem:
    return problem_from(json_text.loads(read_text(path)))


def read_result(path: FilePath) -> Result:
    return result_from(json_text.loads(read_text(path)))


def render(item: Writable) -> str:
    return json_text.dumps(document_of(item))
