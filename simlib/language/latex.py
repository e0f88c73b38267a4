"""Statements in LaTeX that KaTeX can draw, so that a student sees how the text was read."""

import math
import re
from collections.abc import Mapping

from simlib.formula import latex as formula
from simlib.formula.latex import ATOM, POWER, PRODUCT, SUM, Piece
from simlib.language.functions import AFTER_TILDE, FORMS, SAME_NAME, Function
from simlib.language.laws import LAWS
from simlib.language.parser import Expression, Statement

_CASES, _OR, _AND, _RELATION = range(SUM - 4, SUM)
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow"}
_AS_IN_FORMULAS = {*SAME_NAME, "log", "factorial", "choose", "beta", "max", "min"} - {"trunc"}
_NAMES = {"pi": r"\pi", "Inf": r"\infty", "TRUE": r"\mathrm{TRUE}", "FALSE": r"\mathrm{FALSE}"}
_LISTED = 8


def _escaped(text: str) -> str:
    return re.sub(r"[%&#_]", r"\\\g<0>", re.sub(r"[^\w %&#.,:;()/+=<>!?'-]", " ", text))


def symbol(name: str) -> str:
    if name in _NAMES:
        return _NAMES[name]
    if re.fullmatch(r"[^\W\d_][\w.]*", name):
        return formula.symbol(name)
    return rf"\textit{{{_escaped(name)}}}"


def _subscripted(base: Piece, index: str) -> str:
    return f"{{{base.at_least(ATOM)}}}_{{{index}}}"


class Typesetter:
    def __init__(self, functions: Mapping[str, Function], words: Mapping[str, str]) -> None:
        self.functions = functions
        self.words = words

    def word(self, word: str) -> str:
        return rf"\text{{{_escaped(self.words.get(word, word))}}}"

    def statement(self, statement: Statement) -> str:
        right = statement.right
        left = self.piece(statement.left) if statement.left else Piece("")
        if statement.kind == "~":
            return rf"{left.text} \sim {self.law(statement)}"
        if statement.kind == "=" and right.kind == "call" and right.word[0] == "r" and self.functions[right.word].law:
            function = self.functions[right.word]
            given = function.match(right)
            count = self.piece(given["n"]).text
            drawn = left.text if count == "1" else rf"{_subscripted(left, '1')}, \dots, {_subscripted(left, count)}"
            return rf"{drawn} \sim {LAWS[function.law].symbol}\left({self.parameters(function, given)}\right)"
        start = {"=": f"{left.text} = ", "given": self.word("given") + r"\ ", "target": r"\ln f \mathrel{+}= "}
        value = self.piece(right)
        is_plain = statement.kind == "given" or value.binding == _CASES
        return start.get(statement.kind, "") + (value if is_plain else _enclosed(value)).text

    def law(self, statement: Statement) -> str:
        function = AFTER_TILDE[statement.right.word]
        if function.law == "flat":
            text = self.word("flat")
        else:
            parameters = self.parameters(function, function.match(statement.right))
            text = rf"{LAWS[function.law].symbol}\left({parameters}\right)"
        if statement.low or statement.high:
            low = self.piece(statement.low).text if statement.low else r"-\infty"
            high = self.piece(statement.high).text if statement.high else r"\infty"
            text += rf"\ {self.word('truncated')}\ \left[{low}, {high}\right]"
        return text

    def parameters(self, function: Function, given: Mapping[str, Expression]) -> str:
        """The law's parameters by name, with the defaults that were taken."""
        law = LAWS[function.law]
        names = list(law.parameters)
        if function.only_by_name and function.only_by_name[0] in given:
            names[-1] = function.only_by_name[0]
        texts = [self.piece(given[name]).text if name in given else f"{law.defaults[name]:g}" for name in names]
        return r",\ ".join(f"{self.word(name)} = {text}" for name, text in zip(names, texts))

    def piece(self, expression: Expression) -> Piece:
        word = expression.word
        match expression.kind:
            case "number":
                return formula.number(float(word)) if math.isfinite(float(word)) else Piece(r"\infty")
            case "text":
                return Piece(rf"\text{{“{_escaped(word)}”}}")
            case "name":
                return Piece(symbol(word))
            case "call":
                return self.call(expression)
        parts = [self.piece(arg) for arg in expression.args]
        if expression.kind == "index":
            is_simple = expression.args[1].kind in ("number", "name")
            if is_simple:
                return Piece(_subscripted(parts[0], parts[1].text))
            return Piece(rf"{parts[0].at_least(ATOM)}\left[{parts[1].text}\right]")
        if expression.kind == "binary":
            return _binary(word, *parts)
        if word == "!":
            return Piece(rf"\lnot {parts[0].at_least(ATOM)}", _RELATION)
        return formula.arithmetic("neg", parts) if word == "-" else parts[0]

    def call(self, call: Expression) -> Piece:
        name = call.word
        function = self.functions[name]
        given = function.match(call)
        if function.law:
            first, options = FORMS[name[0]]
            texts = [self.piece(given[first]).text]
            is_link = name in ("plogis", "qlogis", "pnorm", "qnorm") and len(given) == 1
            if not is_link:  # the standard law's parameters go without saying
                texts[0] += r";\ " + self.parameters(function, given)
            texts += [
                f"{self.word(option)} = {self.piece(given[option]).text}" for option in options if option in given
            ]
            return Piece(rf"\operatorname{{{name}}}\left({', '.join(texts)}\right)", POWER)
        order = [key for key in function.parameters or given if key in given]
        parts = [self.piece(given[key]) for key in order]
        if name in _AS_IN_FORMULAS or name == "ceiling":
            return formula.call("ceil" if name == "ceiling" else name, [_enclosed(part) for part in parts])
        if name == "ifelse":
            test, yes, no = (part.text for part in parts)
            rows = rf"{yes} & {self.word('if')}\ {test} \\ {no} & {self.word('otherwise')}"
            return Piece(rf"\begin{{cases}} {rows} \end{{cases}}", _CASES)
        texts = [
            f"{self.word(key)} = {part.text}" if key in function.optional else part.text
            for key, part in zip(order, parts)
        ]
        if name == "c":
            texts = texts if len(texts) <= _LISTED else [*texts[: _LISTED - 2], r"\dots", texts[-1]]
        head = "" if name == "c" else rf"\operatorname{{{name}}}"
        return Piece(rf"{head}\left({', '.join(texts)}\right)", ATOM if name == "c" else POWER)


def _enclosed(part: Piece) -> Piece:
    """The piece as a number: a condition becomes its indicator."""
    if part.binding >= SUM:
        return part
    return Piece(part.at_least(SUM) if part.binding == _CASES else rf"\mathbf{{1}}\left\{{{part.text}\right\}}")


def _binary(sign: str, a: Piece, b: Piece) -> Piece:
    if sign in _ARITHMETIC:
        return formula.arithmetic(_ARITHMETIC[sign], [_enclosed(a), _enclosed(b)])
    if sign in formula.RELATIONS or sign == "%in%":
        relation = formula.RELATIONS.get(sign, r"\in")
        return Piece(f"{a.at_least(SUM)} {relation} {b.at_least(SUM)}", _RELATION)
    match sign:
        case ":":
            return Piece(rf"\left({a.text}, \dots, {b.text}\right)")
        case "%%":
            return Piece(rf"{a.at_least(POWER)} \bmod {b.at_least(POWER)}", SUM)
        case "%/%":
            return Piece(rf"\left\lfloor {a.at_least(PRODUCT)} / {b.at_least(POWER)}\right\rfloor ")
        case "&" | "&&":
            return Piece(rf"{a.at_least(_AND)} \ \land\ {b.at_least(_AND)}", _AND)
    return Piece(rf"{a.at_least(_AND)} \ \lor\ {b.at_least(_AND)}", _OR)
