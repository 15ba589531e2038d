"""Write a problem in another format, which the suffix of OUT picks. `.mps` and `.lp` export a formulation."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import ppssp
from ppssp.cli import options, uncertainty, values
from ppssp.cli.destinations import spare_inputs
from ppssp.cli.output import Exit, complain
from ppssp.instances.errors import InputError

SUMMARY = "convert a problem, or export its model"
_MODEL_SUFFIXES = (".mps", ".lp")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("out", metavar="OUT", help="the file to write")
    options.add_formulation(parser.add_argument)
    options.add_protection(parser)
    uncertainty.add_risk(parser)
    uncertainty.add_scenarios(parser, "draw so many from the deviations, as solve would, and write them too")
    parser.add_argument("--seed", type=values.whole_from(0), default=0, metavar="N", help="of those draws (default: 0)")
    parser.add_argument("--durations", action="store_true", help="draw durations too, as rank would")


def run(arguments: Namespace) -> Exit:
    from ppssp.formats.files import ensure_writable
    from ppssp.formats.tables.headings.layouts import PROBLEM_TABLES

    problem = uncertainty.with_any(arguments, options.read_problem(arguments), arguments.durations)
    gammas, risk = options.protection_keywords(arguments), uncertainty.risk_keywords(arguments)
    tables = (Path(arguments.out) / f"{kind}.csv" for kind in PROBLEM_TABLES)  # if it is a folder
    spare_inputs(arguments, [arguments.out, *tables], "converting")
    if Path(arguments.out).suffix.lower() in _MODEL_SUFFIXES:
        from ppssp.instances.parsing import parse_protection, parse_risk, under_risk
        from ppssp.models.export import NEGATED, write_model
        from ppssp.solving.modelling import whole_model

        ensure_writable(arguments.out)
        problem = under_risk(problem, parse_risk(**risk))
        model = whole_model(problem, arguments.formulation, parse_protection(**gammas), extensible=False)
        write_model(model, arguments.out)
        if Path(arguments.out).suffix.lower() == ".mps":
            complain(NEGATED)
    elif gammas or risk or arguments.formulation != "tight":
        raise InputError("a formulation, risk and protection apply only to .mps and .lp files")
    else:
        ppssp.write(problem, arguments.out)
    return Exit.DONE
