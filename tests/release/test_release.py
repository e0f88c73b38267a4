"""What each release promised still holds: its names, links, exported scripts and exported draws.

A folder named after a release's commit has what record.py found there.
"""

import csv
import importlib
import io
import json
import lzma
import math
import tomllib
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pytest

from simlib import SimulationError
from simulario.cli import record
from simulario.labs.catalogue import load_lab, words_for
from simulario.reading import read
from simulario.runs.data import Upload
from simulario.runs.running import Outcome
from simulario.runs.settings import read_settings
from tests.release.record import arguments, members
from tests.support.labs import outcome_of, run_alone

HERE = Path(__file__).parent
RELEASES = {path.parent.name: json.loads(lzma.decompress(path.read_bytes())) for path in HERE.glob("*/release.json.xz")}
LABS = [(release, lab_id) for release, promises in RELEASES.items() for lab_id in promises["labs"]]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def exceptions(release, lab_id):
    """A lab's entry in the release's lists of corrected results."""
    found = {}
    for path in (HERE / release).glob("*.toml"):
        found |= tomllib.loads(path.read_text(encoding="utf-8")).get(lab_id, {})
    return found


def is_corrected(listed, case, name, part):
    return any(fnmatch(f"{case}:{name}.{part}", pattern) for pattern in listed.get("corrected", {}))


def breaks(before, now):
    """The ways in which a call that suited the arguments `before` may not suit those of `now`."""
    current = {name: (kind, default) for name, kind, default in now}
    found = []
    for place, (name, kind, default) in enumerate(before):
        if kind.startswith("VAR_"):
            kept = any(other == kind for other, _ in current.values())
        elif kind == "POSITIONAL_ONLY":
            kept = place < len(now) and now[place][1] in POSITIONAL
        elif kind == "POSITIONAL_OR_KEYWORD":
            kept = place < len(now) and now[place][:2] == [name, kind]
        else:
            kept = name in current and current[name][0] != "POSITIONAL_ONLY"
        if not kept:
            found.append(f"{name} has gone or moved")
        elif default is not None and name in current and current[name][1] != default:
            found.append(f"the default of {name} has changed")
    old = {name for name, _, _ in before}
    for name, kind, default in now:
        if name not in old and default is None and kind in ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"):
            found.append(f"{name} is new and required")
    return found


def test_a_changed_signature_is_noticed():
    before = arguments(lambda x, n=1, *, rng: None)
    assert not breaks(before, arguments(lambda x, n=1, more=2, *, rng=None: None))
    assert breaks(before, arguments(lambda n, x=1, *, rng: None))
    assert breaks(before, arguments(lambda x, n=2, *, rng: None))
    assert breaks(before, arguments(lambda x, n=1, *, seed: None))


@pytest.mark.parametrize("release", RELEASES)
def test_public_names_take_the_same_arguments(release):
    broken = {}
    for path, before in RELEASES[release]["names"].items():
        home, _, dotted = path.partition(":")
        name, _, member = dotted.partition(".")
        thing = getattr(importlib.import_module(home), name, None)
        if thing is None or (member and member not in members(thing) and not hasattr(thing, member)):
            broken[path] = "has gone"
        elif before is not None and (found := breaks(before, arguments(getattr(thing, member) if member else thing))):
            broken[path] = found
    assert broken == {}


def agrees(part, before, now, loosely):
    """Whether one part of a result is as it was. A chain that amplifies rounding need only agree within its error."""
    old, new = before[part], now[part]
    if old is None or new is None:
        return old is new
    if not loosely or part == "exact":
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9)
    if part == "estimate" and before["std_error"] and now["std_error"]:
        return abs(old - new) <= 4 * math.hypot(before["std_error"], now["std_error"])
    return math.isclose(old, new, rel_tol=0.5, abs_tol=0.05)


def differences(listed, case, before, now):
    loosely = any(fnmatch(case, pattern) for pattern in listed.get("amplifies_rounding", ()))
    if missing := [name for name in before if name not in now]:
        return [f"{case}: {missing} have gone"]
    return [
        f"{case}:{name}.{part} was {result[part]} and is {now[name][part]}"
        for name, result in before.items()
        for part in result
        if not is_corrected(listed, case, name, part) and not agrees(part, result, now[name], loosely)
    ]


def needs_the_same_streams(release):
    if np.__version__.split(".")[0] != RELEASES[release]["numpy"].split(".")[0]:
        pytest.skip("NumPy doesn't promise the same random numbers in another major version")


@pytest.mark.parametrize(("release", "lab_id"), LABS)
def test_links_open_with_the_same_results(release, lab_id):
    needs_the_same_streams(release)
    listed, found = exceptions(release, lab_id), []
    for case, link in RELEASES[release]["labs"][lab_id]["links"].items():
        settings = read_settings(load_lab(lab_id), link["query"])
        assert not settings.problems, case
        try:
            now = record(Outcome(settings), words_for("en", lab_id))["results"]
        except SimulationError as error:
            assert error.code == link.get("error"), case
            continue
        assert "results" in link or is_corrected(listed, case, "error", "code"), case
        found += differences(listed, case, link.get("results", {}), now)
    assert found == []


@pytest.mark.parametrize(("release", "lab_id"), LABS)
def test_exported_scripts_still_run(release, lab_id):
    needs_the_same_streams(release)
    listed, found = exceptions(release, lab_id), []
    for case, link in RELEASES[release]["labs"][lab_id]["links"].items():
        if "script" in link:
            results = run_alone(link["script"])
            now = {name: finite_parts(result, link["results"][name]) for name, result in results.items()}
            found += differences(listed, case, link["results"], now)
    assert found == []


def finite_parts(result, before):
    """A script's result as `simulario run` gave it, with no error beside an undefined estimate."""
    parts = {part: value if math.isfinite(value := float(getattr(result, part))) else None for part in before}
    return parts if parts["estimate"] is not None else {**parts, "std_error": None}


@pytest.mark.parametrize(("release", "lab_id"), LABS)
def test_exported_draws_still_read_and_keep_their_columns(release, lab_id):
    recorded = RELEASES[release]["labs"][lab_id]
    header, *rows = csv.reader(io.StringIO(recorded["draws"].removeprefix("\ufeff")))
    table = read(recorded["draws"].encode())
    assert list(table.columns) == header
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        if table.columns[name].dtype.kind == "f":
            np.testing.assert_array_equal(table.columns[name], [float(cell.replace("NA", "nan")) for cell in cells])
        else:
            assert [cell or "NA" for cell in table.columns[name]] == list(cells)
    today = Outcome(read_settings(load_lab(lab_id), recorded["links"]["default"]["query"])).draws()
    assert list(today)[: len(header)] == header


@pytest.mark.parametrize("release", RELEASES)
def test_exported_chains_get_the_same_diagnostics(release):
    for lab_id, file in RELEASES[release]["chain_files"].items():
        outcome = outcome_of("diagnostics/your-chains", upload=Upload("draws.csv", file["text"].encode()), data="own")
        now = record(outcome, words_for("en", outcome.lab.id))["results"]
        assert differences({}, lab_id, file["results"], now) == []


def test_modules_that_have_moved_keep_their_released_names():
    for name in ("catalogue", "data", "formatting", "lab", "params", "report", "running", "settings", "translation"):
        module = importlib.import_module(f"simulario.{name}")
        assert module is importlib.import_module(module.__name__)
    assert importlib.import_module("simulario.catalogue").load_lab is load_lab
