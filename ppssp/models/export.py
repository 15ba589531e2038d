"""Writes a formulation as an MPS or LP file, for any other solver."""

import math
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.label import TextLabeler
from pyomo.repn import generate_standard_repn

from ppssp.formats.files import write_atomically

Terms = list[tuple[float, Any]]  # weights and their variables

NEGATED = "an MPS file cannot tell every solver to maximise, so this one minimises minus the plan's value"
_LONGEST_NAME = 80  # CBC takes 100 characters in an LP file, and a number and Pyomo's prefixes need room
_PLAIN_SIZES = 2.0**-4, 2.0**12  # rows and columns of a size between these are written as they are


def write_model(model: Any, path: str | Path) -> None:
    """Uses the model up: its name, its scale and, for MPS, its objective's sign become those of the file."""
    suffix, options = Path(path).suffix.lower(), dict[str, Any](labeler=_Names())
    model.name = re.sub(r"[^A-Za-z0-9]", "_", model.name)[:_LONGEST_NAME]
    _rescale(model)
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


def _rescale(model: Any) -> None:
    """By powers of two, which is exact. Solvers' tolerances are absolute, so amounts in billions give wrong optima."""
    rows = [(row, *_terms(row.body)) for row in model.component_data_objects(pyo.Constraint, active=True)]
    units = _units(terms for _, terms, _ in rows)

    def in_units(terms: Terms) -> Terms:
        return [(weight * units.get(variable, 1), variable) for weight, variable in terms]

    for variable, unit in units.items():
        variable.bounds = _times(variable.bounds, 1 / unit)
    for row, terms, constant in rows:
        scaled = in_units(terms)
        factor = 1 / _unit(max((abs(weight) for weight, _ in scaled), default=0))
        if factor != 1 or any(variable in units for _, variable in terms):
            lower, upper = _times((row.lb, row.ub), factor)
            body = pyo.quicksum(factor * weight * variable for weight, variable in scaled) + factor * constant
            row.set_value(body == upper if row.equality else (lower, body, upper))
    terms, constant = _terms(model.objective.expr)
    model.objective.set_value(pyo.quicksum(weight * variable for weight, variable in in_units(terms)) + constant)


def _units(rows: Iterable[Terms]) -> Any:
    """A continuous variable is about as large as the most that one integer variable can move it."""
    sizes = pyo.ComponentMap()
    for terms in rows:
        step = max((abs(weight) for weight, variable in terms if variable.is_integer()), default=0)
        for weight, variable in terms:
            if not variable.is_integer():
                sizes[variable] = max(sizes.get(variable, 0), step / abs(weight))
    capped = [(variable, min(size, variable.ub or math.inf)) for variable, size in sizes.items()]
    return pyo.ComponentMap((variable, unit) for variable, size in capped if (unit := _unit(size)) != 1)


def _unit(size: float) -> float:
    """The power of two that makes an extreme size about 10."""
    return 1.0 if size <= 0 or _PLAIN_SIZES[0] <= size <= _PLAIN_SIZES[1] else 2.0 ** (math.frexp(size)[1] - 4)


def _terms(expression: Any) -> tuple[Terms, float]:
    linear = generate_standard_repn(expression)
    return [term for term in zip(linear.linear_coefs, linear.linear_vars, strict=True) if term[0]], linear.constant


def _times(limits: Iterable[float | None], factor: float) -> tuple[float | None, ...]:
    return tuple(None if each is None else factor * each for each in limits)
