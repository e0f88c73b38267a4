"""How a program is written out, and the exports that work away from the app."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulario.cli import main
from simulario.export.literals import wrapped
from simulario.export.reproduction import reproduction_zip
from simulario.export.rewriting import body_of, settled, without_types
from simulario.labs.catalogue import ROOT, words_for
from tests.support.labs import outcome_of

LAB = "metropolis/random-walk"
BRANCHES = """\
for i in range(3):
    if kind == "a":
        # the first way
        y = 1
    elif kind in ("b", "c") and not plain:
        y = 2
    elif y > 0:
        y = 3
    else:
        y = 4
    z = y"""


@pytest.mark.parametrize(
    ("kind", "kept"),
    [
        ("a", ["# the first way", "y = 1"]),
        ("b", ["y = 2"]),
        ("d", ["if y > 0:", "    y = 3", "else:", "    y = 4"]),
    ],
)
def test_only_the_branch_that_the_settings_take_is_shown(kind, kept):
    lines = settled(BRANCHES, {"kind": kind, "plain": False}).splitlines()
    assert lines == ["for i in range(3):", *(f"    {line}" for line in kept), "    z = y"]


def test_types_and_examples_go_and_comments_stay():
    source = 'def f(\n    x: Any, n: int = 2\n) -> int:\n    """Twice.\n\n    >>> f(1)\n    """\n'
    source += "    y: list[int] = [x]  # a list\n    return y  # type: ignore[misc]"
    assert without_types(source) == 'def f(x, n=2):\n    """Twice."""\n    y = [x]  # a list\n    return y'
    assert body_of(without_types(source)) == "y = [x]  # a list\nreturn y"


@given(st.lists(st.floats(), max_size=60), st.lists(st.text(), max_size=30))
def test_values_and_text_come_back_as_they_were(numbers, texts):
    np.testing.assert_array_equal(eval(wrapped(np.array(numbers)), {"np": np}), numbers)
    assert eval(wrapped(texts)) == texts


def without_us(script, folder):
    """Runs a script where this checkout can't be imported."""
    start = (
        f"import runpy, sys; sys.path = ['.'] + [p for p in sys.path if p != {str(ROOT)!r}]; runpy.run_path({script!r})"
    )
    done = subprocess.run([sys.executable, "-I", "-c", start], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_prints_a_program_that_gives_the_same_number(capsys, tmp_path):
    main(["code", LAB, "--set=density=x^2 exp(-x) (x > 0)", "--set=start=2", "--set=n=500", "--seed=7", "--lang=es"])
    (tmp_path / "program.py").write_text(capsys.readouterr().out, encoding="utf-8")
    name, number = without_us("program.py", tmp_path).splitlines()[0].split(" = ")
    shown = outcome_of(LAB, 7, density="x^2 exp(-x) (x > 0)", start="2", n=500).results[name].estimate
    assert float(number) == pytest.approx(shown, rel=1e-12)


def test_the_zip_reproduces_every_number_with_the_simlib_that_it_carries(tmp_path):
    outcome = outcome_of(LAB, n=500)
    with zipfile.ZipFile(io.BytesIO(reproduction_zip(outcome, words_for("es", LAB)))) as archive:
        archive.extractall(tmp_path)
    assert "pip install simlib" in (tmp_path / "README.txt").read_text(encoding="utf-8")
    with (tmp_path / "reproduce.py").open("a", encoding="utf-8") as file:
        file.write("import simlib; print('from', simlib.__file__)\n")
    found = {line.split()[0]: line.split()[1] for line in without_us("reproduce.py", tmp_path).splitlines()}
    assert str(ROOT) not in found.pop("from")
    assert {name: float(text) for name, text in found.items()} == {k: r.estimate for k, r in outcome.results.items()}
