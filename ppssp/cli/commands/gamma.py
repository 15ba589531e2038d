"""The gamma that keeps a row's chance of violation under a risk, or the bound on that chance for a gamma."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, values
from ppssp.cli.output import Exit, show, show_json

SUMMARY = "choose a gamma from an acceptable risk"
_ASSUMPTIONS = (
    "Each bound is for one row (the value, one resource period, one budget, one buffer) whose items deviate "
    "independently, symmetrically and within their deviations. For durations it holds in the shared model only."
)


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--risk", type=values.share, default=0.05, metavar="P", help="at most this (default: 5%%)")
    either.add_argument("--gamma", type=values.non_negative, metavar="G", help="give the bound for this gamma")
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from rich.console import Group

    from ppssp.instances.variations import uncertain_items
    from ppssp.report.terminal.layout import columns_view, plain
    from ppssp.report.wording import percent

    items = uncertain_items(options.read_problem(arguments))
    given = arguments.gamma
    gammas = {kind: ppssp.gamma_for_risk(n, arguments.risk) if given is None else given for kind, n in items.items()}
    risks = {kind: ppssp.violation_bound(n, gammas[kind]) for kind, n in items.items()}
    if arguments.json:
        found = {kind: {"items": n, "gamma": gammas[kind], "risk": risks[kind]} for kind, n in items.items()}
        show_json(found | {"assumptions": _ASSUMPTIONS})
    else:
        columns = {"Protection": list(items), "Uncertain items": [str(n) for n in items.values()]}
        columns |= {"Gamma": [f"{g:.4g}" for g in gammas.values()], "Risk at most": list(map(percent, risks.values()))}
        show(Group(*columns_view(columns), plain(_ASSUMPTIONS, "dim")))
    return Exit.DONE
