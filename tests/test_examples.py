"""The lessons run as written, and the manual covers the public names."""

import inspect
import re
import runpy
from pathlib import Path

import matplotlib
import pytest

import combopt as co

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("lesson", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_a_lesson_runs_and_ends_in_exercises(lesson, capsys):
    matplotlib.use("Agg")
    runpy.run_path(str(lesson))
    matplotlib.pyplot.close("all")
    assert capsys.readouterr().out
    assert "## Exercises" in lesson.read_text().rpartition("# %%")[2]


@pytest.mark.parametrize("package", [co, co.datasets, co.explain])
def test_every_public_name_is_documented(package):
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    for name in package.__all__:
        assert inspect.getdoc(getattr(package, name)), name
        assert re.search(rf"\b{name}\b", manual), name


def test_the_map_of_the_paper_names_files_that_exist():
    paths = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/paper.md").read_text())
    assert len(paths) > 30
    for path in paths:
        places = "combopt/algorithms", "combopt", "tests/algorithms", "tests"
        assert any((ROOT / place / path).exists() for place in places), path
