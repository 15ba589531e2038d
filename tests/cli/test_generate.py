import json

import ppssp
from ppssp.generators import generate
from tests.formats.test_psplib_text import NETWORK


def test_the_file_standard_output_and_python_agree(cli, tmp_path):
    arguments = ("generate", "emami", "--projects", 4, "--horizon", 30, "--task-benefits", "--seed", 7)
    path = tmp_path / "problem.json"
    assert cli(*arguments, "--out", path) == (0, "", "")
    assert json.loads(cli(*arguments).out) == json.loads(path.read_text())
    assert ppssp.read(path) == generate("uncertain", projects=4, horizon=30, task_benefits=True, seed=7)


def test_an_option_that_does_not_apply_is_bad_input(cli):
    status, out, err = cli("generate", "discounted", "--materials", 2)
    assert (status, out) == (2, "")
    assert "materials does not apply to the discounted family" in err


def test_the_network_is_not_overwritten(cli, tmp_path):
    path = tmp_path / "network"
    path.write_text(NETWORK)
    assert cli("generate", "perishable", "--network", path, "--out", path).status == 2
    assert path.read_text() == NETWORK
