"""Generate a random problem. The same family, sizes and seed give the same problem on any platform."""

from argparse import ArgumentParser, Namespace

from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, show_json
from ppssp.cli.values import whole_from
from ppssp.generators import FAMILIES, generate
from ppssp.generators.families import FEATURES, FURTHER_FEATURES

SUMMARY = "generate a random problem"
_SIZES = {
    "projects": "candidate projects",
    "tasks": "tasks in each project",
    "resources": "resources; the stages of the discounted family",
    "materials": "materials",
    "horizon": "periods (default: derived from the other sizes)",
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    names = (f"{name} (or {family.paper})" if family.paper else name for name, family in FAMILIES.items())
    add("family", metavar="FAMILY", help=", ".join(names))
    for size, meaning in _SIZES.items():
        add(f"--{size}", type=whole_from(1), metavar="N", help=meaning)
    add("--network", metavar="FILE", help="perishable: take the tasks from this PSPLIB file, one random mode each")
    add("--task-benefits", action="store_true", help="uncertain: tasks earn the benefits, by the time they end")
    add("--complexity", metavar="CLASS", help="interdependent: low, medium (default) or high")
    add(
        "--features",
        default=(),
        metavar="F,F",
        help=f"mixed: add any of {', '.join(FEATURES)} (or all of those), {', '.join(FURTHER_FEATURES)}",
    )
    add("--seed", type=whole_from(0), default=0, metavar="N", help="the random seed (default: 0)")
    add("--out", metavar="FILE", help="write the problem to this file (default: JSON on standard output)")


def run(arguments: Namespace) -> Exit:
    from ppssp.formats import write
    from ppssp.formats.documents import document_of

    out, network = arguments.out, arguments.network
    check_out(arguments)
    sizes = {size: getattr(arguments, size) for size in _SIZES}
    sizes |= {"complexity": arguments.complexity, "features": arguments.features}
    problem = generate(
        arguments.family, seed=arguments.seed, network=network, task_benefits=arguments.task_benefits, **sizes
    )
    if out is None:
        show_json(document_of(problem))
    else:
        write(problem, out)
    return Exit.DONE
