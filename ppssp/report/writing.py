"""`write`, whose workbook of a plan holds the report's tables too."""

from ppssp.instances import formats
from ppssp.instances.formats.documents import Writable
from ppssp.instances.formats.files import FilePath
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.review.table import Sheets


def write(item: Writable, path: FilePath, problem: Problem | None = None, *, report_time: float | None = None) -> None:
    """Write a problem, plan, result or study as JSON, XLSX or CSV. Each file is replaced whole or not at all.

    A problem can also go to a folder of CSV files. With its `problem`, a plan's tables get ends and values, and its
    workbook says what more of each supply would buy, which takes at most `report_time` seconds of solving.
    """

    def supplements() -> Sheets:
        from ppssp.report.supplements import Supplements

        result = Result(status="feasible", plan=item) if isinstance(item, Plan) else item
        return Supplements(problem, result, report_time).sheets() if problem and isinstance(result, Result) else {}

    formats.write(item, path, problem, supplements)
