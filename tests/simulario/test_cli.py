import json

import pytest

from simulario.cli import main
from simulario.labs.catalogue import lab_ids
from tests.support.labs import outcome_of

LAB = "metropolis/random-walk"


def test_list_names_a_lab_a_line(capsys):
    main(["list"])
    assert capsys.readouterr().out.splitlines() == lab_ids()


def test_run_prints_a_line_for_each_seed(capsys):
    main(["run", LAB, "--set", "density=1/(1+x^2)", "--set", "scale=3", "--seed", "5", "--repeat", "2", "--lang", "es"])
    output = capsys.readouterr().out
    first, second = map(json.loads, output.splitlines())
    assert list(first) == ["lab", "seed", "params", "results", "verdict", "warnings"]
    assert (first["seed"], second["seed"], first["params"]["target"], first["params"]["scale"]) == (5, 6, "typed", 3)
    mean = outcome_of(LAB, 6, density="1/(1+x^2)", scale=3).results["mean_x"].estimate
    assert second["results"]["mean_x"] == {"estimate": mean, "std_error": None, "exact": None}
    assert all(set(warning) == {"code", "message"} for warning in second["warnings"])
    assert second["warnings"]
    assert "NaN" not in output
    assert "Infinity" not in output


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "metropolis/nothing"], "metropolis/nothing"),
        (["run", LAB, "--set", "n=1e9"], "100 to 200"),
        (["run", LAB, "--set", "size=3"], "size"),
        (["run", LAB, "--set", "scale"], "NAME=VALUE"),
        (["run", LAB, "--set", "density=exp(x)", "--lang", "en"], "integr"),
        (["run", LAB, "--set", "density=exp(-x\n"], "density"),
        (["run", LAB, "--set", "scale=x", "--lang", "es"], "no es un número"),
        (["run", LAB, "--seed", "-1"], "--seed"),
        (["run", LAB, "--repeat", "0"], "--repeat"),
        (["run", LAB, "--data", "some.csv"], "takes no data"),
        (["run", "diagnostics/your-chains", "--data", "no such file.csv"], "no such file.csv"),
        (["run", "diagnostics/your-chains", "--set", "data=own"], "--data FILE"),
        (["run", "em/mixture", "--set", "data=faithful", "--data", __file__], "only one"),
        (["run"], "CHAPTER/LAB"),
        (["--port", "70000"], "--port"),
        (["serve", "--port", "x"], "--port"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(arguments, said, capsys, monkeypatch):
    monkeypatch.setenv("LC_ALL", "en_GB.UTF-8")
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    out, err = capsys.readouterr()
    assert (stop.value.code, out, err.count("\n")) == (2, "", 1)
    assert said in err
