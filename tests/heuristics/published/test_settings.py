"""What the papers' methods take from the command line and from a campaign, and what they say back."""

import json

import pytest

import ppssp
from ppssp.cli import main
from ppssp.studies.bench.runs import method_options


def test_a_word_travels_from_the_flag_to_the_saved_run(tmp_path, capsys):
    ppssp.write(ppssp.generate("shadrokh", tasks=4, materials=2), path := tmp_path / "problem.json")
    flags = ["solve", str(path), "--method", "shadrokh-ga", "--iterations", "2", "--json"]
    assert main([*flags, "--param", "quantities=derived"]) == 0
    run = json.loads(capsys.readouterr().out)["run"]
    assert (run["parameters"]["quantities"], run["evaluations"]) == ("derived", 50 + 2 * 40)
    assert main([*flags, "--param", "population=many"]) == 2
    assert "not 'many'" in capsys.readouterr().err


def test_a_method_spec_takes_words_and_numbers():
    parameters = method_options("shadrokh-ga@quantities=derived@population=50").parameters
    assert parameters == {"quantities": "derived", "population": 50}


@pytest.mark.parametrize(("gamma", "model", "warned"), [(1, "task", True), (1, "shared", False), (0, "task", False)])
def test_emami_warns_of_a_duration_model_that_is_not_the_papers(gamma, model, warned):
    problem = ppssp.generate("emami", projects=2, task_benefits=True)
    result = ppssp.solve(problem, formulation="emami", gamma_duration=gamma, duration_model=model, time_limit=0)
    assert any("--duration-model shared" in note for note in result.notes) == warned


def test_kumars_classes_grow_in_complexity_around_the_plain_family():
    low, medium, high = classes = [ppssp.generate("kumar", complexity=each) for each in ("low", "medium", "high")]
    assert medium.model_dump(exclude={"name"}) == ppssp.generate("kumar").model_dump(exclude={"name"})
    assert len(low.exclusive) < len(medium.exclusive) < len(high.exclusive)
    assert low.resources[0].capacity > medium.resources[0].capacity > high.resources[0].capacity
    assert [max(project.tasks[0].duration for project in each.projects) for each in classes] == [10, 7, 5]
    with pytest.raises(ppssp.InputError, match="complexity does not apply"):
        ppssp.generate("naderi", complexity="low")
    with pytest.raises(ppssp.InputError, match="did you mean 'high'"):
        ppssp.generate("kumar", complexity="hihg")
