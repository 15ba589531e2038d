"""`write`, whose workbook of a plan holds the report's tables too."""

from ppssp import formats
from ppssp.formats.documents import Writable
from ppssp.formats.files import FilePath
from ppssp.instances.arguments import public
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result


@public
def write(item: Writable, path: FilePath, problem: Problem | None = None, *, report_time: float | None = None) -> None:
    """Write JSON, XLSX or CSV, as the suffix says. Each file is replaced whole or not at all.

    Args:
        item: A problem, a plan, a result or a study.
        path: The file. A problem can also go to a folder of CSV files.
        problem: With it, a plan's tables get ends and values, and its workbook gets the report's tables.
        report_time: The most seconds to spend on finding what more of each supply would buy, for a workbook.
    """

    def workbook(result: Result) -> bytes:
        from ppssp.report.analysis.changed import for_readers
        from ppssp.report.supplements import Supplements
        from ppssp.report.workbook import result_workbook

        more = Supplements(problem, result, report_time).sheets() if problem else {}
        return result_workbook(for_readers(result), problem, more)

    formats.write(item, path, problem, workbook)
