"""Seeded random problems: a family for each paper, and one that mixes them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ppssp.generators.families import FAMILIES, FEATURES, family_named, resolve_features, resolve_sizes, whole
from ppssp.instances.arguments import public

if TYPE_CHECKING:
    from ppssp.formats.files import FilePath
    from ppssp.instances.problem import Problem

__all__ = ["FAMILIES", "generate"]


@public
def generate(
    family: str,
    *,
    seed: int = 0,
    projects: int | None = None,
    tasks: int | None = None,
    resources: int | None = None,
    materials: int | None = None,
    horizon: int | None = None,
    network: FilePath | None = None,
    task_benefits: bool = False,
    complexity: str | None = None,
    features: str | Iterable[str] = (),
) -> Problem:
    """A random problem. The same arguments give the same problem.

    Args:
        family: `interdependent`, `multitask`, `discounted`, `perishable`, `uncertain` or `mixed`, or its paper's name.
        seed: The random seed.
        projects: How many projects.
        tasks: How many tasks each project has.
        resources: How many resources.
        materials: How many materials.
        horizon: How many periods.
        network: A PSPLIB file that gives the perishable family its network.
        task_benefits: Whether the uncertain family's benefits belong to tasks rather than to projects.
        complexity: The interdependent family's class: `low`, `medium` or `high`.
        features: Rules to add to the mixed family, such as `modes` and `links`, or `all`.

    Returns:
        The problem.

    Raises:
        InputError: If an option does not apply to the family.
    """
    # Imported here because the command line reads `FAMILIES` for its help.
    from ppssp.formats.documents import problem_from
    from ppssp.generators import perishable, portfolios
    from ppssp.generators.draws import Draws
    from ppssp.generators.rules import add_rules

    name, draws = family_named(family), Draws(whole("seed", seed, least=0))
    given = {"projects": projects, "tasks": tasks, "resources": resources, "materials": materials, "horizon": horizon}
    sizes = resolve_sizes(name, given, network=network is not None, task_benefits=task_benefits, complexity=complexity)
    added = resolve_features(name, features)
    if name != "perishable":
        document = portfolios.BUILDERS[name](draws, sizes)
        add_rules(document, added, int(seed))
        shape = f"{sizes.projects}x{sizes.resources}" + (f"-{complexity}" if complexity else "")
        shape += "".join(
            f"-{each}" for each in sorted({"all", *added} - {*FEATURES} if added >= {*FEATURES} else added)
        )
    else:
        if network is None:
            document = perishable.on_random_network(draws, sizes)
        else:
            document = perishable.on_psplib_network(draws, sizes, network, horizon)
        shape = f"{len(document['projects'][0]['tasks'])}x{sizes.materials}"
    return problem_from({"name": f"{name}-{shape}-T{document['horizon']}-s{seed}", **document})
