"""Text is read as a mathematician would read it, or refused with the place and the mend."""

import ast
import math
import string
import tomllib
from pathlib import Path

import pytest

from simlib import Formula, FormulaError, SimulationError

ROOT = Path(__file__).parents[2]
x, y = 0.7, 1.9

READINGS = {
    math.exp(-(x**2) / 2): [
        *("e^(-x^2/2)", "Exp(-X**2/2)", "np.exp(-x*x/2)", "exp(−x²÷2)", "e^{-x^2/2}", "exp[-½x²]", "exp(-.5x^2)"),
        *("f(x) = exp(-x^2/2)", "π(x, y) ∝ exp(-x^2/2)", "z = exp(-x^2/2)", " exp (\n-x ^ 2\u00a0/ 2\u200b)"),
    ],
    x * y: ["xy", "x y", "x·y", "x×y", "(x)(y)", "x(y)", "|x||y|", "𝑥𝑦", "x--y-x-y+xy"],
    x**2 * y**2: ["x^2y^2", "x²y²", "x^2 y^2", "(xy)^2", "xxyy"],
    x * math.exp(-x): ["xe^-x", "xexp(-x)", "x e⁻ˣ", "e^-x x", "e^-x(x>0)x"],
    math.sin(x) ** 2: ["sin^2(x)", "sin²x", "sen(x)^2", "sin x sin x", "sinx*sinx", "sin^{2} x"],
    math.sqrt(x) / 2: ["√x/2", "√(x)/2", "raíz(x)/2", "x^(1/2)/2", "pow(x, 0.5)/2"],
    1 / x: ["x⁻¹", "x^-1", "1/x(x>0)", "x**-1"],
    -(x**2): ["-x^2", "-x²", "---x^2"],
    512: ["2^3^2", "2**3**2", "5.12e2", "512000E-3", "2⁹"],
    2 * math.pi * x: ["2πx", "2pi x", "2 PI X", "2pix", "2*math.pi*x"],
    2 * math.e - x: ["2e - x", "2*e-x"],
    x * (1 - x): ["x(1-x)", "x[1-x]", "x{1-x}"],
    abs(abs(x - 3) - y): ["||x-3|-y|", "|y-|x-3||", "|(|x-3|)-y|"],
    2 * x + y: ["2|x|+|y|", "|x|+|-x|+|y|", "|(2|x|)+y|"],
    math.log(x): ["ln x", "log(x)", "ln|-x|", "log(x, e)", "log10(x)ln(10)"],
    1: ["(0<x<1)", "(0 ≤ x ≤ 0.7)", "x^2+y^2>1", "xy>1", "[x≠y]", "(x==x)", "(x<∞)", "1-(x<-1)", "0!"],
    0: ["(0<y<1)", "(1>x>0.8)", "max(0,1-y^2)", "min(0; 1; x)"],
    24: ["(2²)!", "Γ(5)", "factorial(4)", "choose(4,2)*4", "2/beta(2,3)"],
    1 / math.sqrt(2 * math.pi): ["dnorm(0)", "dnorm(x-x,0,1)", "dnorm(1; 1, 1)", "1/√(2π)"],
}


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in READINGS.items() for text in texts])
def test_reads_what_people_type(text, value):
    assert Formula(text, ("x", "y"))(x, y) == pytest.approx(value, rel=1e-13)


# The sign ▸ marks the place that the error must point at.
REFUSALS = {
    "empty": ["▸", "  ▸", "f(x) =▸"],
    "decimal_comma": ["0▸,5x", "exp(-0▸,5x^2)", "dnorm(x,0▸,5,1)", "dexp(x, 0▸,5)", "(x>1▸,5)", "x^1▸,5"],
    "unclear_comma": [
        *("max(0▸,5)", "max(x,0▸,5)", "dnorm(x, 0▸,5)", "dnorm(x; 0▸,5)", "dnorm(x,0▸,05)", "log(x+1▸,5)"),
        *("dnorm(0▸,5x)", "dgamma(x,0▸,5)"),
    ],
    "comma": ["exp(-x)▸, x>0", "(x▸, y)", "▸,5"],
    "ambiguous": [
        "1/2▸x",
        "1/2 ▸pi",
        "x/y▸(1+x)",
        "e^2▸x",
        "e^-2▸x",
        "e^-x^2▸/2",
        "x^1▸/2",
        "2^x▸y",
        "e^-2▸|x|",
        "e^-1▸/x",
        "e^-x▸(1-x)",
    ],
    "unclear_e": ["2▸e-x"],
    "digit_after_name": ["x▸2", "exp(-x▸2/2)", "xy▸2"],
    "missing_operator": ["x ▸2", "1 ▸000", "(x+1)▸2", "1.2▸.3", "e▸(-x)"],
    "misspelt_name": ["▸epx(x)", "2*▸sqr(x)", "▸ex", "▸Phi(x)", "▸dnrom(x)"],
    "unknown_name": ["x+▸z", "x/▸σ", "▸N(0, 1)", "▸__import__('os')"],
    "needs_brackets": ["▸sin 2x", "▸sin x^2", "▸sin x/2", "▸√2π", "▸exp -x", "▸gamma", "▸log"],
    "function_power": ["sin▸^-1(x)", "sin▸⁻¹(x)", "exp▸^(-x)", "exp▸^2"],
    "unclosed": ["exp▸(-(x+1)", "▸(x]", "▸|x", "(▸|x)"],
    "unopened": ["x▸)", "(x)▸]"],
    "unfinished": ["x+▸", "exp(▸", "x^▸"],
    "missing_operand": ["▸*x", "x/▸/2", "sin(▸)", "x^▸^2"],
    "repeated": ["x!▸!", "x²▸^3", "x²▸!"],
    "unclear_bars": ["|2|x▸|-1|", "|x|y▸|x|"],
    "bare_condition": ["exp(-x)*x▸>0", "x^2 * 0▸<x<1"],
    "equals": ["x▸=1", "y ▸= x^2", "sin(x)▸=1", "dnorm(x, sd▸=2)", "(x▸=>0)"],
    "latex": ["▸\\frac{1}{x}", "▸$x$"],
    "logic": ["(x>0 ▸& x<1)", "x>0 ▸and x<1", "▸I(x>0)"],
    "index": ["x▸[1]"],
    "character": ["x▸%2", "x▸.real", "x▸'", "▸\x00"],
    "number_range": ["▸1e999", "x*▸1e-999"],
    "argument_count": ["▸sin(x, y)", "▸max(x)", "▸Gamma(2, 3)"],
    "parameter": ["dnorm(x, 0, ▸-1)", "dt(x, ▸0)"],
    "too_long": ["x" * 500 + "▸x"],
    "too_deep": ["(" * 30 + "▸(x" + ")" * 31, "x^" * 30 + "x▸^x", "|" * 30 + "▸|" + "|" * 400],
}


def refusal(text, variables=("x", "y")):
    with pytest.raises(FormulaError) as caught:
        Formula(text, variables)
    return caught.value


@pytest.mark.parametrize(("marked", "code"), [(text, code) for code, texts in REFUSALS.items() for text in texts])
def test_refuses_with_the_place(marked, code):
    error = refusal(marked.replace("▸", ""))
    assert isinstance(error, SimulationError)
    assert (error.code, error.position) == (f"formula_{code}", marked.index("▸"))
    assert error.details["position"] == error.position


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("epx(x)", "mean exp?"),
        ("dnrom(x)", "mean dnorm?"),
        ("1/2x", "1/(2x) or (1/2)*x"),
        ("e^-x^2/2", "e^(-x^2/2) or (e^-x^2)/2"),
        ("3 + e^2x", "e^(2x) or (e^2)*x"),
        ("x2", "x^2 or 2*x"),
        ("0,25", "decimal comma. Write it with a point: 0.25"),
    ],
)
def test_suggests_the_mend(text, mend):
    assert mend in str(refusal(text))


def test_variables_are_any_identifiers():
    assert Formula("x1x2 + x_1 + x₂²", ("x1", "x2"))(2, 3) == 17
    assert Formula("θ^2 Theta", ("theta",))(2) == 8
    assert Formula("beta*gamma(lambda) + β", ("beta", "lambda"))(2, 4) == 14
    assert Formula("X - x", ("x", "X"))(1, 3) == 2
    assert Formula("float + t*exp", ("float", "t", "exp"))(1, 2, 3) == 7
    assert Formula("2pi", ())() == 2 * math.pi
    assert refusal("x", ()).code == "formula_numbers_only"
    assert refusal("x", ("x", "x")).code == refusal("x", ("x y",)).code == "formula_variables"


def test_used_variables_and_constants():
    f = Formula("exp(-(z - 10^3)^2/(2*4)) (x > -1)", ("x", "y", "z"))
    assert f.used == ("x", "z")
    assert f.constants == (-1, 2, 8, 1000)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("e^(-x^2/2)", r"e^{-\frac{x^{2}}{2}}"),
        ("(-x)^2", "(-x)^{2}"),
        ("(x^2)^3", "(x^{2})^{3}"),
        ("(x/2)^3", r"(\frac{x}{2})^{3}"),
        ("x-(x-1)", "x - (x - 1)"),
        ("-(x+1)/2", r"-\frac{x + 1}{2}"),
        ("x*-2", r"x (-2)"),
        ("2*3", r"2 \cdot 3"),
        ("2(1/3)", r"2 \cdot \frac{1}{3}"),
        ("(2x)!", r"(2 x)!"),
        ("(2e-9)^x", r"(2 \times 10^{-9})^{x}"),
        ("π theta_1", r"\pi \theta_{1}"),
        ("(0<x<=1)", r"\mathbf{1}\{0 < x \le 1\}"),
        ("dnorm(x,0,2)", r"\operatorname{dnorm}(x, \mu = 0, \sigma = 2)"),
    ],
)
def test_latex_shows_the_reading(text, latex):
    assert Formula(text, ("x", "theta1")).latex.replace(r"\left", "").replace(r"\right", "") == latex


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_error_is_explained_with_its_own_details(language):
    def placeholders(message):
        return {name for _, name, _, _ in string.Formatter().parse(message) if name}

    raised = {
        node.args[0].value: placeholders(node.args[1].value)
        for path in (ROOT / "simlib/formula").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "FormulaError"
    }
    explained = tomllib.loads((ROOT / f"pages/shared/formula.{language}.toml").read_text("utf-8"))["error"]
    assert {code: placeholders(message) for code, message in explained.items()} == raised
