"""The examples in the docstrings and the docs run, and the docs point at things that exist."""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import simlib
from simulario.labs.catalogue import ROOT
from tests import reference

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").glob("*.md")])


@pytest.mark.parametrize("name", [found.name for found in pkgutil.walk_packages(simlib.__path__, "simlib.")])
def test_the_examples_in_the_docstrings_run(name):
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    for test in doctest.DocTestFinder().find(importlib.import_module(name)):
        test.globs.update(np=np, simlib=simlib, rng=np.random.default_rng(1))
        runner.run(test)
    assert runner.failures == 0


def test_the_reference_is_current_and_its_examples_run():
    assert reference.PATH.read_text(encoding="utf-8") == reference.reference(), "run: python -m tests.reference"
    failed, attempted = doctest.testfile(str(reference.PATH), False, encoding="utf-8", optionflags=FLAGS)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_minimal_lab_runs_in_a_copy_of_the_course(tmp_path):
    page = (ROOT / "docs" / "adding-a-lab.md").read_text(encoding="utf-8")
    for folder in ("pages", "simulario"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for language, file in (("python", "dice.py"), ("toml", "dice.en.toml")):
        block = re.search(rf"(?s)```{language}\n(.*?)```", page)[1]
        (tmp_path / "pages" / "convergence" / file).write_text(block, encoding="utf-8")
    check = (
        "from tests.support.labs import outcome_of, render\n"
        "from tests.support.programs import printed\n"
        "from simulario.export.listing import listing\n"
        "outcome = outcome_of('convergence/dice')\n"
        "assert render(outcome, 'en') and outcome.level == 'good'\n"
        "assert printed(listing(outcome).text) == {'mean': outcome.results['mean'].estimate}\n"
    )
    subprocess.run([sys.executable, "-c", check], cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)}, check=True)
