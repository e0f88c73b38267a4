"""The tree as it was written, in LaTeX that KaTeX can draw, so that a student sees how the text was read."""

import re
from typing import NamedTuple

from simlib.formula.functions import FUNCTIONS
from simlib.formula.names import GREEK
from simlib.formula.tree import Node, fold

# How tightly a piece holds together.
SUM, SIGNED, PRODUCT, FRACTION, POWER, ATOM = range(6)

_CONSTANTS = {"pi": r"\pi", "e": "e", "inf": r"\infty"}
RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}
_HEADS = {
    **{name: "\\" + name for name in ("exp", "sin", "cos", "tan", "sec", "csc", "cot", "sinh", "cosh", "tanh")},
    **{"asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan", "max": r"\max", "min": r"\min", "log": r"\ln"},
    **{"log10": r"\log_{10}", "log2": r"\log_{2}", "gamma": r"\Gamma", "lgamma": r"\ln\Gamma", "beta": r"\mathrm{B}"},
}


class Piece(NamedTuple):
    text: str
    binding: int = ATOM

    def at_least(self, binding: int) -> str:
        return self.text if self.binding >= binding else rf"\left({self.text}\right)"


def latex(written: Node, variables: tuple[str, ...]) -> str:
    return fold(written, "latex", lambda node, parts: _piece(node, parts, variables)).text.strip()


def symbol(name: str) -> str:
    stem, index = re.split(r"_?(?=[0-9]*$)", name, maxsplit=1)
    stem = GREEK.get(stem, stem)
    if stem in GREEK.values():
        stem = rf"\{stem}"
    elif not (len(stem) == 1 and stem.isascii() and stem.isalpha()):
        stem = r"\textit{" + stem.replace("_", r"\_") + "}"
    return f"{stem}_{{{index}}}" if index else stem


def number(value: float) -> Piece:
    digits, _, exponent = repr(value).removesuffix(".0").partition("e")
    if not exponent:
        return Piece(digits)
    power = f"10^{{{int(exponent)}}}"
    return Piece(power, POWER) if digits == "1" else Piece(rf"{digits} \times {power}", PRODUCT)


def _piece(node: Node, parts: list[Piece], variables: tuple[str, ...]) -> Piece:
    match node.op:
        case "number":
            return number(node.value)
        case "variable":
            return Piece(symbol(variables[node.value]))
        case "constant":
            return Piece(_CONSTANTS[node.value])
        case "call":
            return call(node.value, parts)
        case "compare":
            rest = "".join(f" {RELATIONS[sign]} {part.text}" for sign, part in zip(node.value, parts[1:], strict=True))
            return Piece(rf"\mathbf{{1}}\left\{{{parts[0].text}{rest}\right\}}")
        case "div" if node.args[0].op == "neg":
            return Piece(rf"-\frac{{{node.args[0].args[0].notes['latex'].text}}}{{{parts[1].text}}}", SIGNED)
    return arithmetic(node.op, parts)


def arithmetic(op: str, parts: list[Piece]) -> Piece:
    a, b = parts[0], parts[-1]
    match op:
        case "neg":
            return Piece(f"-{a.at_least(PRODUCT)}", SIGNED)
        case "add" | "sub":
            return Piece(f"{a.text} {'+' if op == 'add' else '-'} {b.at_least(PRODUCT)}", SUM)
        case "mul":
            right = b.at_least(PRODUCT)
            gap = r" \cdot " if right[0].isdigit() or right.startswith((r"\frac", r"\textit")) else " "
            return Piece(a.at_least(SIGNED) + gap + right, SIGNED if a.binding == SIGNED else PRODUCT)
        case "div":
            return Piece(rf"\frac{{{a.text}}}{{{b.text}}}", FRACTION)
    return call("pow", parts)


def call(name: str, parts: list[Piece]) -> Piece:
    a, b = parts[0], parts[-1]
    if name in _FENCES:
        return Piece(a.text.join(_FENCES[name]))
    match name:
        case "pow":
            return Piece(f"{a.at_least(ATOM)}^{{{b.text}}}", POWER)
        case "sqrt" | "cbrt":
            return Piece(rf"\sqrt{'[3]' if name == 'cbrt' else ''}{{{a.text}}}", POWER)
        case "factorial":
            return Piece(f"{a.at_least(ATOM)}!", POWER)
        case "choose":
            return Piece(rf"\binom{{{a.text}}}{{{b.text}}}")
        case "log" if len(parts) == 2:
            return Piece(rf"\log_{{{b.text}}}\left({a.text}\right)", POWER)
    texts = [part.text for part in parts]
    if FUNCTIONS[name].defaults and name != "log":
        # Naming the parameters shows that dnorm takes σ, not σ², and that dgamma takes a rate.
        labels = FUNCTIONS[name].usage.split(", ")
        texts[1:] = [f"{symbol(label)} = {text}" for label, text in zip(labels[1:], texts[1:], strict=False)]
    head = _HEADS.get(name, rf"\operatorname{{{name}}}")
    return Piece(rf"{head}\left({', '.join(texts)}\right)", POWER)
