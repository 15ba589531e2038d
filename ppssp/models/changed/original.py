"""What a model held when `build_model` returned it. It travels with the model through `clone` and `pickle`."""

from typing import Any

import pyomo.environ as pyo
from scipy import sparse

from ppssp.instances.errors import InputError
from ppssp.models.blocks import StatedRows
from ppssp.models.formulation import Formulation


class Original:
    """A row is unchanged as long as it holds the very same expression."""

    def __init__(self, formulation: Formulation, name: str, stated: list[StatedRows]) -> None:
        model, width = formulation.model, len(formulation.blocks.variables)
        self.formulation, self.name = formulation, name
        self.rows: list[Any] = [row for each in stated for row in each.constraints]
        self.entries = sparse.vstack([sparse.csr_array((0, width)), *(each.entries for each in stated)], format="csr")
        known = set(map(id, self.rows))  # these come first, and are the ones that have entries
        self.rows += [row for row in model.component_data_objects(pyo.Constraint) if id(row) not in known]
        self.expressions = [row.expr for row in self.rows]
        self.value = model.objective.expr
        self.lower, self.upper, self.integer = formulation.blocks.domains()


def original_of(model: Any) -> Original:
    if not isinstance(original := getattr(model, "_original", None), Original):
        raise InputError("this model did not come from build_model")
    return original
