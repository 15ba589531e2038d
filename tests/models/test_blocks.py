"""The rows that go straight to the matrix are those that Pyomo finds in the whole model."""

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

import ppssp
from ppssp.models.compiled import whole_matrix
from ppssp.presolve.network import Network
from ppssp.solving.modelling import formulate
from tests.locations import EXAMPLES
from tests.ruled import ruled_problem
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection


def sorted_rows(matrix):
    """Each as its limits and entries."""
    rows, found = sparse.csr_array(matrix.rows), []
    for k, (lower, upper) in enumerate(zip(matrix.row_lower, matrix.row_upper, strict=True)):
        inside = slice(rows.indptr[k], rows.indptr[k + 1])
        found.append((lower, upper, sorted(zip(rows.indices[inside], rows.data[inside].round(9), strict=True))))
    return sorted(found)


def assert_both_ways_agree(network):
    if network.infeasible:  # no model is built for these
        return
    built = formulate(network, "tight")
    direct = whole_matrix(built)
    built.blocks.state(built.model)
    assert built.blocks.rows()[0].shape[0] == 0
    assert not built.blocks.gains().any()
    walked = whole_matrix(built)
    assert sorted_rows(direct) == sorted_rows(walked)
    assert direct.gain == pytest.approx(walked.gain)
    assert direct.offset == walked.offset
    domains = [(each.lb, np.inf if each.ub is None else each.ub, each.is_integer()) for each in built.blocks.variables]
    assert domains == list(zip(direct.lower, direct.upper, direct.integer, strict=True))


@pytest.mark.parametrize("make", [tiny_problem, ruled_problem])
def test_direct_matrix_is_pyomos(seeded, make):
    problem = ppssp.Problem(**make(50_000 + seeded, materials=seeded % 3 == 0))
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    assert_both_ways_agree(Network(problem, ppssp.Protection(**robust)))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_direct_matrix_is_pyomos_on_the_examples(path):
    assert_both_ways_agree(Network(ppssp.read(path)))


def test_build_model_holds_every_family_under_its_keys(depot):
    model = ppssp.build_model(ppssp.Problem(**depot))
    assert model.capacity["crew", 0].upper == 1
    assert ("Kiosk", "fit") in model.starts_once
    assert ("Kiosk", "fit", 2) in model.starts_at
    pyo.SolverFactory("appsi_highs").solve(copy := model.clone())
    assert set(ppssp.plan_from_model(copy).projects) == {"Road", "Depot"}
