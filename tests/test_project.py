"""The shape of the project: what may import what, and what a wheel holds."""

import ast
import json
import subprocess
import sys
import tomllib
import zipfile

import pytest

from simulario.labs.catalogue import ROOT, lab_ids
from tests.support.server import fetch, serving

ALLOWED = {
    "simlib": {"simlib", "numpy", "scipy"},
    "pages": {"pages", "simlib", "simulario", "numpy", "scipy"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def packages(path):
    return {name.split(".")[0] for name in imports(path)} - sys.stdlib_module_names


@pytest.mark.parametrize("folder", ALLOWED)
def test_the_mathematics_and_the_labs_import_no_front_end(folder):
    for path in (ROOT / folder).rglob("*.py"):
        assert packages(path) <= ALLOWED[folder], path
        assert not any(name.startswith("simulario.shell") for name in imports(path)), path


def test_the_machinery_knows_no_lab_and_only_its_shell_knows_streamlit():
    for path in (ROOT / "simulario").rglob("*.py"):
        assert "pages" not in packages(path), path
        assert "streamlit" not in packages(path) or "shell" in path.parts or path.name in ("server.py", "cli.py"), path
        assert not any(lab_id in path.read_text(encoding="utf-8") for lab_id in lab_ids()), path


def test_the_two_lists_of_dependencies_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (ROOT / "requirements.txt").read_text(encoding="utf-8").split() == project["dependencies"]


def test_a_wheel_runs_and_serves_the_whole_course_away_from_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if name.endswith(".pyc")]
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if not path.name.endswith(".dist-info")} == {"simlib", "simulario"}
    theme = ".streamlit/config.toml"
    assert (site / "simulario/_course" / theme).read_bytes() == (ROOT / theme).read_bytes()

    def python(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=site, text=True)

    where = "import simulario.labs.catalogue as c; print(c.load_lab(c.lab_ids()[0]).simulate.__code__.co_filename)"
    assert "_course" in python("-c", where)
    assert python("-m", "simulario", "list").split() == lab_ids()
    assert json.loads(python("-m", "simulario", "run", "resampling/bootstrap"))["results"]["statistic"]["estimate"] > 0
    with serving(cwd=site) as server:
        assert b"export" in fetch(f"{server.url}/simulario-assets/any/player/player.js")
        assert "localhost" in server.output()
