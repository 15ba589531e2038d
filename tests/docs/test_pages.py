"""The docs' code runs and prints what they say, the API reference is complete, and the site draws its formulas."""

import dataclasses
import inspect
import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import ppssp
from tests.locations import ROOT
from tests.report.html.test_pages import browser  # noqa: F401


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["extending.md", "notebooks.md"])
def test_a_guide_runs_as_one_script(name, tmp_path):
    code = "\n".join(re.findall(r"```python\n(.*?)```", page(name), re.DOTALL))
    (tmp_path / "guide.py").write_text(code, "utf-8")
    printed = subprocess.run([sys.executable, "guide.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (printed.returncode, printed.stderr) == (0, "")
    assert set(re.findall(r"^print\(.*\)  # (.*)", code, re.MULTILINE)) <= set(printed.stdout.splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "examples/notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_something(path, tmp_path):
    notebook = NotebookClient(nbformat.read(path, 4), timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    assert not [each for each in outputs if each.get("name") == "stderr"]
    assert sum("<table" in each.get("data", {}).get("text/html", "") for each in outputs) >= 2
    assert path.name in page("notebooks.md")


@pytest.mark.parametrize("name", ppssp.__all__)
def test_each_public_name_is_in_the_reference_with_all_its_parameters(name):
    item = getattr(ppssp, name)
    assert f"::: ppssp.{name}\n" in page("api.md")
    if dataclasses.is_dataclass(item) or hasattr(item, "model_fields"):
        wanted = getattr(item, "model_fields", None) or [each.name for each in dataclasses.fields(item)]
    else:
        wanted = () if item is ppssp.InputWarning else inspect.signature(item).parameters
    described = re.findall(r"^    \**(\w+): ", inspect.getdoc(item), re.MULTILINE)
    assert set(described) - {"InputError"} == set(wanted)


def test_the_citation_has_the_version():
    assert f"\nversion: {ppssp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.slow
def test_the_site_draws_its_formulas_without_the_network(browser, tmp_path):  # noqa: F811
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--quiet", "-d", tmp_path], cwd=ROOT, check=True)
    shown = browser.new_context(offline=True).new_page()
    for name in ("model", "materials", "papers/kumar"):
        shown.goto((tmp_path / f"{name}.html").as_uri())
        widths = shown.evaluate(
            "[...document.querySelectorAll('math')].map(each => each.getBoundingClientRect().width)"
        )
        assert min(widths) > 0
        assert not re.search(r"\$|\\[a-z]{2}", shown.inner_text("article"))
    shown.goto((tmp_path / "api.html").as_uri())
    assert "Seconds of wall time" in shown.inner_text("article")
