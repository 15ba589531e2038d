"""`bench`, which leaves a campaign's report beside its runs."""

import inspect
from functools import wraps
from pathlib import Path
from typing import Any

from ppssp.formats import write
from ppssp.formats.files import FilePath, ensure_writable, write_atomically
from ppssp.instances.errors import InputError, warn
from ppssp.report.html.bench_page import bench_page
from ppssp.report.latex import latex_tables
from ppssp.studies.bench import campaign
from ppssp.studies.bench.analysis import Bench

REPORTS = ("results.csv", "results.json", "results.tex", "report.html")


@wraps(campaign.bench)
def bench(*args: Any, **keywords: Any) -> Bench:
    found = campaign.bench(*args, **keywords)
    if found.rows:  # there are none if it was stopped before any run had ended
        save_reports(found, inspect.signature(campaign.bench).bind(*args, **keywords).arguments["out"])
    return found


def save_reports(found: Bench, folder: FilePath) -> None:
    table, document, latex, page = files = [Path(folder) / name for name in REPORTS]
    try:
        for file in files:
            ensure_writable(file)
    except InputError as error:  # a campaign in an archive can still be read
        warn(f"the campaign's report is not written: {error}")
        return
    write(found, table)
    write(found, document)
    write_atomically(latex, latex_tables(found))
    write_atomically(page, bench_page(found).html())
