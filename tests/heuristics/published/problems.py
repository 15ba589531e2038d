"""Small seeded problems in each paper's scope, with the awkward cases that the scope allows."""

import random

import numpy as np

from ppssp import Problem, Protection
from ppssp.heuristics.published import ALGORITHMS
from ppssp.instances.papers import require_scope
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network


def kumar(draw):
    projects = [
        {
            "name": f"p{index}",
            "duration": draw.randint(1, 5),
            "duration_deviation": draw.randint(0, 1),
            "deadline": draw.randint(3, 16),
            "uses": {"a": draw.uniform(1, 6), "b": draw.randint(0, 6)},
            "benefit_by_start": sorted((draw.randint(-20, 200) for _ in range(16)), reverse=True),
            "benefit": draw.randint(-10, 10),
        }
        for index in range(30)
    ]
    return {
        "horizon": 16,
        "discount_rate": 0.01,
        "resources": [
            {"name": "a", "capacity": [draw.randint(7, 12) for _ in range(16)]},
            {"name": "b", "capacity": 10},
        ],
        "projects": projects,
        "exclusive": [["p0", "p1", "p2"], ["p3", "p9"], ["p10", "p11"]],
        "together": [["p2", "p3"], ["p3", "p4"], ["p8", "p9"], ["p10", "p11"]],
    }


def _network(draw, size, uses):
    return [
        {
            "name": f"t{index}",
            "duration": draw.randint(0, 4),
            "duration_deviation": draw.randint(0, 1),
            "after": [f"t{before}" for before in range(index) if draw.random() < 0.3],
            "uses": uses(),
        }
        for index in range(size)
    ]


def naderi(draw):
    def uses():
        return {"a": draw.uniform(1, 6), "b": draw.randint(0, 6)}

    return {
        "horizon": 24,
        "resources": [
            {"name": "a", "capacity": [draw.randint(7, 12) for _ in range(24)]},
            {"name": "b", "capacity": 10},
        ],
        "projects": [
            {"name": f"p{index}", "benefit": draw.randint(-3, 30), "tasks": _network(draw, 4, uses)}
            for index in range(25)
        ],
    }


def martinez(draw):
    def chain():
        return [
            {"name": f"t{k}", "duration": draw.randint(1, 6), "after": [f"t{k - 1}"][:k], "uses": {f"s{k}": 1}}
            for k in range(3)
        ]

    return {
        "horizon": 40,
        "discount_rate": 0.03,
        "resources": [{"name": f"s{k}", "capacity": 1} for k in range(3)],
        "projects": [{"name": f"p{index}", "benefit": draw.randint(-5, 90), "tasks": chain()} for index in range(14)],
    }


def shadrokh(draw):
    def uses():
        return {"resin": draw.randint(0, 9), "steel": draw.uniform(0, 3)}

    return {
        "horizon": 22,
        "materials": [
            {"name": "resin", "order_cost": 40, "unit_cost": 2, "holding_cost": 1, "shelf_life": 3},
            {"name": "steel", "order_cost": 25, "holding_cost": [draw.uniform(0, 2) for _ in range(22)]},
        ],
        "projects": [{"name": name, "required": True, "tasks": _network(draw, 4, uses)} for name in "ab"],
    }


def problem_for(name, seed=0):
    family = {each.__name__: each for each in (kumar, naderi, martinez, shadrokh)}[name.split("-")[0]]
    return Problem.model_validate(family(random.Random(seed)))


def begin(name, problem, seed=0, protection=None, **parameters):
    require_scope(name.split("-")[0], name, problem, protection or Protection())
    return ALGORITHMS[name](PackedProblem(Network(problem, protection)), np.random.default_rng(seed), parameters)


def advance(algorithm, steps):
    for _ in range(steps):
        algorithm.step()
    return algorithm
