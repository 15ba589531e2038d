"""`write`, whose workbook of a plan holds the report's tables too."""

from ppssp import formats
from ppssp.formats.documents import Writable
from ppssp.formats.files import FilePath
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result


def write(item: Writable, path: FilePath, problem: Problem | None = None, *, report_time: float | None = None) -> None:
    """Write a problem, plan, result or study as JSON, XLSX or CSV. Each file is replaced whole or not at all.

    A problem can also go to a folder of CSV files. With its `problem`, a plan's tables get ends and values, and its
    workbook says what more of each supply would buy, which takes at most `report_time` seconds of solving.
    """

    def workbook(result: Result) -> bytes:
        from ppssp.report.supplements import Supplements
        from ppssp.report.workbook import result_workbook

        return result_workbook(result, problem, Supplements(problem, result, report_time).sheets() if problem else {})

    formats.write(item, path, problem, workbook)
