"""The documented components against those of the model, so that neither can drift."""

import re

import pyomo.environ as pyo

import ppssp
from tests.locations import ROOT

KINDS = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Objective)
EVERYTHING = {"gamma_benefit": 1, "gamma_use": 1, "gamma_duration": 1, "duration_model": "shared"}


def documented(text):
    """By name, its indices if they are given: from the first cell of a table's row, or the start of a paragraph."""
    cells = re.findall(r"^(?:\| (`[^|]+?) \||(`[^`]+`) (?:holds|maximises))", text, re.MULTILINE)
    found = re.findall(r"`(\w+)(?:\[([^\]]*)\])?`", " ".join(map("".join, cells)))
    return {name: indices for name, indices in found if not name.startswith(("gamma_", "shared"))}


def components(*models):
    return {each.local_name: each for model in models for each in model.component_objects(KINDS)}


def pages():
    tight, path = (ROOT / "docs/model.md").read_text("utf-8").split("## The `path` model")
    guide = (ROOT / "docs/extending.md").read_text("utf-8")
    return documented(tight), documented(path), documented(guide[guide.index("| Component") : guide.index("## Switch")])


def richest():
    return ppssp.build_model(
        ppssp.generate("mixed", projects=8, features=["all", "interactions", "returns", "scores"], seed=1), **EVERYTHING
    )


def with_scenarios():
    problem = ppssp.generate("mixed", projects=4, seed=1)
    name = problem.resources[0].name
    problem = problem.model_copy(update={"quotas": (ppssp.Quota(name="cap", of=name, max=30),)})
    drawn = ppssp.with_scenarios(ppssp.with_deviations(problem, benefit=0.3, use=0.3), 4)
    return ppssp.build_model(drawn, risk_aversion=0.5, risk=0.25)


def test_the_tight_model_has_just_the_documented_components():
    tight, _, offered = pages()
    hopeless = ppssp.build_model(ppssp.Problem(horizon=1, projects=[{"name": "A", "duration": 2}]))
    assert components(richest(), with_scenarios(), hopeless).keys() == (tight | offered).keys() - {"tasks"}


def test_the_path_model_has_just_the_documented_components(depot):
    tight, path, offered = pages()
    found = components(ppssp.build_model(ppssp.Problem(**depot), gamma_duration=1, duration_model="path")).keys()
    assert path.keys() <= found <= (tight | path | offered).keys()
    assert found - tight.keys() - offered.keys() <= path.keys()


def test_the_indices_are_as_documented(depot, hull):
    tight, path, offered = pages()
    by_path = ppssp.build_model(ppssp.Problem(**depot), gamma_duration=1, duration_model="path")
    plain = [ppssp.build_model(ppssp.Problem(**each)) for each in (depot, hull)]
    seen = set()
    for model, page in [(by_path, path), *((each, tight | offered) for each in (*plain, richest(), with_scenarios()))]:
        for name, indices in page.items():
            if indices and "row" not in indices and len(each := model.component(name) or ()):
                lengths = {len(key) if isinstance(key, tuple) else 1 for key in each}
                assert lengths <= {indices.count(",") + 1, indices.count(",") + 2 * ("j" in indices)}, name
                seen.add(name)
    assert len(seen) > 25
