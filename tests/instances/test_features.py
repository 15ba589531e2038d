"""Every key of the schema has a meaning for the workers, so that none can be overlooked."""

from typing import get_args

import pytest
from pydantic import BaseModel

import ppssp
from ppssp.instances.feature_keys import KEYS, features, unmapped_keys
from ppssp.instances.features import Feature
from ppssp.instances.parts import Calendar
from ppssp.instances.stock import Stocked


def parts_within(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
        inner = [field.annotation for field in annotation.model_fields.values()]
    else:
        inner = get_args(annotation)
    for each in inner:
        yield from parts_within(each)


def test_every_key_of_the_schema_is_mapped():
    kinds = {*parts_within(ppssp.Problem), ppssp.Protection, Stocked} - {Calendar}  # which only names the periods
    assert len(kinds) >= 11
    assert {kind.__name__: unmapped_keys(kind) for kind in kinds if unmapped_keys(kind)} == {}


def test_no_mapped_key_is_stale_and_every_feature_can_arise():
    assert all(key in kind.model_fields for kind, keys in KEYS.items() for key in keys)
    meanings = (meaning for keys in KEYS.values() for meaning in keys.values())
    mapped = {each for meaning in meanings for each in (meaning if isinstance(meaning, dict) else [meaning])}
    assert set(Feature) - mapped == {Feature.SIDE_ROWS, Feature.USER_CHANGES}  # these come from a model


def test_an_unmapped_key_is_a_feature_of_its_own_where_it_is_set():
    class Noisy(ppssp.Task):
        noise: int = 0

    assert unmapped_keys(Noisy) == ["noise"]
    projects = [ppssp.Project(name=f"P{noise}", tasks=[Noisy(name="t", duration=1, noise=noise)]) for noise in (0, 3)]
    assert features(ppssp.Problem(horizon=2, projects=projects), ppssp.Protection())["the key 'noise'"] == "P3"


@pytest.mark.parametrize(
    ("project", "feature"),
    [
        ({"deadline": 0}, {Feature.DEADLINE}),
        ({"deadline": 9, "benefit_by_end": [0, 0, 0], "benefit_deviation": 2, "tags": {"a": "b"}}, set()),
        ({"max_span": 0}, {Feature.MAX_SPAN}),
        ({"benefit_by_end": [1, 2, 2]}, {Feature.BENEFIT_BY_END, Feature.RISING_VALUES}),
        ({"uses": {"crew": [1, 1]}}, {Feature.LISTED_USES}),
        ({"uses": {"crew": [1, 0]}}, {Feature.LISTED_USES, Feature.PROFILES}),
        (
            {"modes": [{"name": "m", "duration": 0, "benefit": 1}]},
            {Feature.MODES, Feature.MILESTONES, Feature.TASK_BENEFITS},
        ),
    ],
)
def test_what_a_key_gives_rise_to(project, feature):
    resources = [{"name": "crew", "capacity": [1, 1, 1]}]
    problem = ppssp.Problem(horizon=3, resources=resources, projects=[{"name": "P", "duration": 2} | project])
    assert features(problem, ppssp.Protection()).keys() == {Feature.OPTIONAL, Feature.RESOURCES} | feature
