"""Do the tests notice a wrong number or picture? `python -m tests.planted [chapter or lab]...`

Plants each fault of planted.toml in a copy of the checkout, and runs the tests of its chapter and the generic ones of
its lab, without the browser. The recorded release is left out, since it would notice any change at all.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
GENERIC = ("test_every_control", "test_every_verdict", "test_every_lab", "test_what_is", "test_quoted")


def first_failure(copy, lab_id, file):
    """The test that fails first, or None."""
    chapter = lab_id.partition("/")[0]
    own = [f"tests/pages/test_{chapter}*.py", *([f"tests/simlib/test_{chapter}*.py"] if "simlib" in file else [])]
    own += ["tests/pages/test_race.py"] if lab_id.endswith("race") else []
    own += ["tests/pages/test_chain_figures.py"] if chapter in ("metropolis", "langevin", "diagnostics") else []
    generic = [path for path in sorted(copy.glob("tests/pages/*.py")) if path.name.startswith(GENERIC)]
    paths = [path for pattern in own for path in copy.glob(pattern)]
    keep = " or ".join([lab_id, *(path.name for path in paths)])
    command = [sys.executable, "-m", "pytest", "-qx", "--tb=no", "-p", "no:cacheprovider", "-k", keep, *paths, *generic]
    output = subprocess.run(command, cwd=copy, capture_output=True, text=True).stdout
    assert " passed" in output or " failed" in output, output
    return next((line.split()[1].partition("::")[2] for line in output.splitlines() if line.startswith("FAILED")), None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*")
    parser.add_argument("--checkout", type=Path, default=HERE.parent)
    parser.add_argument("--faults", type=Path, default=HERE / "planted.toml")
    options = parser.parse_args()
    faults = tomllib.loads(options.faults.read_text(encoding="utf-8"))["fault"]
    chosen = [fault for fault in faults if fault["lab"].startswith(tuple(options.places) or "")]
    caught = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        shutil.copytree(
            options.checkout, copy, ignore=shutil.ignore_patterns(".git", ".venv", "node_modules", ".*cache")
        )
        for fault in chosen:
            file = fault.get("file", f"pages/{fault['lab'].replace('-', '_')}.py")
            source = (copy / file).read_text(encoding="utf-8")
            if fault["right"] not in source:
                print(f"{fault['lab']:<32}{fault['what']}: its line has changed", flush=True)
                continue
            (copy / file).write_text(source.replace(fault["right"], fault["wrong"], 1), encoding="utf-8")
            failure = first_failure(copy, fault["lab"], file)
            (copy / file).write_text(source, encoding="utf-8")
            caught += bool(failure)
            print(f"{fault['lab']:<32}{fault['what']}: {failure or 'SURVIVES'}", flush=True)
    print(f"{caught} of {len(chosen)} caught")
    raise SystemExit(caught < len(chosen))


if __name__ == "__main__":
    main()
