"""Writes a formulation as an MPS or LP file, for any other solver."""

import math
import re
import tempfile
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.label import TextLabeler
from pyomo.repn import generate_standard_repn

from ppssp.instances.formats.files import write_atomically

NEGATED = "an MPS file cannot tell every solver to maximise, so this one minimises minus the plan's value"
_LONGEST_NAME = 80  # CBC takes 100 characters in an LP file, and a number and Pyomo's prefixes need room
_PLAIN_SIZES = 2.0**-4, 2.0**12  # a row whose largest coefficient lies between these is written as it is


def write_model(model: Any, path: str | Path) -> None:
    """Uses the model up: its name, its rows' scale and, for MPS, its objective's sign become those of the file."""
    suffix, options = Path(path).suffix.lower(), dict[str, Any](labeler=_Names())
    model.name = re.sub(r"[^A-Za-z0-9]", "_", model.name)[:_LONGEST_NAME]
    _scale_rows(model)
    heading = ""
    if suffix == ".mps":
        # CBC ignores OBJSENSE and GLPK refuses it, but all readers minimise where nothing is said.
        model.objective.set_value(-model.objective.expr)
        model.objective.set_sense(pyo.minimize)
        options["skip_objective_sense"] = True
        model.name += " FREE"  # or CBC guesses, line by line, whether the fields have fixed columns
        heading = "* MINIMISE. The objective is minus the plan's value: change the sign of the optimum.\n"
    # Pyomo logs a warning about a constant objective, and then writes it correctly.
    with tempfile.TemporaryDirectory() as folder, LoggingIntercept(module="pyomo.core"):
        draft = Path(folder) / f"model{suffix}"
        model.write(str(draft), io_options=options)
        write_atomically(Path(path), heading.encode() + draft.read_bytes())


class _Names:
    """Readable names in ASCII. Where two would become the same, even but for case, the later one gets a number."""

    def __init__(self) -> None:
        self._text = TextLabeler()
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        name = re.sub(r"[^A-Za-z0-9()]", "_", self._text(component))
        if len(name) > _LONGEST_NAME:  # the start tells the kind, and the end the task and the period
            name = f"{name[: _LONGEST_NAME // 2 - 1]}__{name[1 - _LONGEST_NAME // 2 :]}"
        if name.lower() in self._taken:
            name = f"{name}.{len(self._taken)}"  # no other name has a dot
        self._taken.add(name.lower())
        return name


def _scale_rows(model: Any) -> None:
    """By powers of two, which is exact. Solvers' tolerances are absolute, so rows in billions give wrong optima."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        largest = max(map(abs, generate_standard_repn(body).linear_coefs), default=0)
        if largest and not _PLAIN_SIZES[0] <= largest <= _PLAIN_SIZES[1]:
            factor = 2.0 ** (4 - math.frexp(largest)[1])
            lower, upper = (None if each is None else factor * each for each in (lower, upper))
            row.set_value(factor * body == upper if row.equality else (lower, factor * body, upper))
