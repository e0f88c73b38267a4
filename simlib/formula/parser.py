"""From tokens to the tree as it was written, by recursive descent. What can be read in two ways is refused.

comparison = sum {("<" | "<=" | ...) sum}
sum        = product {("+" | "-") product}
product    = signed {("*" | "/") signed | power}
signed     = {"+" | "-"} power
power      = atom ["!"] ["^" signed]
atom       = number | name | function arguments | "(" comparison ")" | "|" comparison "|"
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from simlib.formula.arguments import check_arguments, comma_error
from simlib.formula.errors import FormulaError
from simlib.formula.functions import FUNCTIONS
from simlib.formula.names import Names
from simlib.formula.tokens import Token, tokenise
from simlib.formula.tree import Node, varies

MAX_LENGTH = 500
MAX_DEPTH = 30

_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BRACKETS = ("(", "[", "{")
_SIMPLE = ("number", "variable", "constant")
_OPERANDS = (*_SIMPLE, "function", *_BRACKETS)
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


def parse(text: str, variables: tuple[str, ...]) -> Node:
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            "formula_too_long",
            "The formula has {length} characters; the limit is {limit}.",
            length=len(text),
            limit=MAX_LENGTH,
            position=MAX_LENGTH,
        )
    return _Parser(text, variables).whole()


@dataclass
class _Level:
    """The inside of a pair of brackets or bars."""

    opener: str
    doubtful_bar: bool = False  # whether a bar taken as closing could also have been opening


class _Parser:
    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.text = text
        self.variables = variables
        self.tokens = tokenise(text, Names(variables))
        self.at = 0
        self.depth = 0
        self.levels = [_Level("")]

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

    def take(self) -> Token:
        self.at += 1
        return self.last

    def since(self, token: Token) -> str:
        return self.text[token.start : self.last.end]

    def operand_follows(self) -> bool:
        return self.next.kind in _OPERANDS or (self.next.kind == "|" and self.levels[-1].opener != "|")

    @contextmanager
    def deeper(self, levels: int = 1) -> Iterator[None]:
        self.depth += levels
        if self.depth > MAX_DEPTH:
            raise FormulaError(
                "formula_too_deep",
                "The formula has more than {limit} levels of nesting. Remove some brackets.",
                limit=MAX_DEPTH,
                position=self.last.start,
            )
        yield
        self.depth -= levels

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise FormulaError("formula_empty", "Type a formula, such as exp(-x^2/2).", position=self.next.start)
        tree = self.comparison()
        if self.next.kind != "end":
            raise self.unexpected()
        return tree

    def comparison(self) -> Node:
        sides, signs = [self.sum()], []
        while self.next.kind in _COMPARISONS:
            signs.append(self.take())
            sides.append(self.sum())
        if not signs:
            return sides[0]
        if len(self.levels) == 1 and _ends_in_condition(sides[0]):
            raise FormulaError(
                "formula_bare_condition",
                "It isn't clear where the condition starts. Put it in brackets: exp(-x)*(x > 0).",
                position=signs[0].start,
            )
        return Node("compare", *sides, value=tuple(sign.kind for sign in signs))

    def sum(self) -> Node:
        tree = self.product()
        while self.next.kind in ("+", "-"):
            tree = Node("add" if self.take().kind == "+" else "sub", tree, self.product())
        return tree

    def product(self) -> Node:
        first = self.next
        tree = self.signed()
        slash = None
        while True:
            if self.next.kind in ("*", "/"):
                slash = self.next if self.next.kind == "/" else None
                tree = Node("mul" if self.take().kind == "*" else "div", tree, self.signed())
            elif self.operand_follows():
                start = self.next
                self.check_side_by_side()
                factor = self.power()
                if slash and factor.op != "compare":
                    raise self.ambiguous(
                        f"{self.text[first.start : slash.end]}({self.text[slash.end : self.last.end].strip()})",
                        f"({self.text[first.start : start.start].strip()})*{self.since(start)}",
                        start,
                    )
                tree = Node("mul", tree, factor)
            else:
                return tree

    def check_side_by_side(self) -> None:
        """Refuse two operands with nothing between them, where that is unlikely to be a product."""
        last, token, after = self.last, self.next, self.tokens[self.at + 1]
        if token.kind == "|" and self.levels[-1].doubtful_bar:
            raise FormulaError(
                "formula_unclear_bars",
                "These bars can be paired in more than one way. Write abs(…) instead.",
                position=token.start,
            )
        indexed = last.kind == "variable" and token.kind == "[" and after.kind == "number"
        if indexed and self.tokens[self.at + 2].kind == "]":
            raise FormulaError(
                "formula_index",
                "Variables take no index in brackets. Write the formula in terms of {variables}.",
                variables=", ".join(self.variables),
                position=token.start,
            )
        if token.kind == "number" or (last[:2] == ("constant", "e") and token.kind == "(" and last.end == token.start):
            raise FormulaError(
                "formula_missing_operator",
                "An operator is missing before “{text}”. Write * for a product or ^ for a power.",
                text=self.text[token.start : token.end],
                position=token.start,
            )

    def signed(self) -> Node:
        negative = False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        tree = self.power()
        return Node("neg", tree) if negative else tree

    def power(self) -> Node:
        first = self.next
        base = self.atom()
        if self.next.kind == "!":
            self.take()
            base = Node("call", base, value="factorial")
        if self.next.kind != "^":
            return base
        caret, start = self.take(), self.next
        with self.deeper(start.kind not in _BRACKETS):
            # A superscript ends where it is seen to end: x²! is not x^(2!).
            exponent = self.atom() if caret.start == caret.end else self.signed()
        if start.kind not in _BRACKETS and self.exponent_may_go_on(base, exponent):
            head, inside, after = self.text[first.start : caret.end], self.since(start), self.next
            if after.kind == "/":
                self.take()
            with self.deeper():
                self.power()
            rest = self.since(after)
            outside = rest if after.kind == "/" else f"*{rest}"
            raise self.ambiguous(f"{head}({inside}{rest})", f"({head}{inside}){outside}", after)
        return Node("pow", base, exponent)

    def exponent_may_go_on(self, base: Node, exponent: Node) -> bool:
        """Whether what follows an exponent without brackets may be meant as part of it: e^2x, e^-x^2/2, x^1/2."""
        if self.next.kind == "/":
            size = exponent.args[0] if exponent.op == "neg" else exponent
            if size.equals(1) and not varies(base):
                return True
            doubtful = size.equals(1) or (exponent.op == "neg" and varies(exponent))
            return doubtful and self.tokens[self.at + 1].kind == "number"
        if not self.operand_follows() or self.next.kind == "number":
            return False
        touching = self.last.end == self.next.start
        if varies(exponent):
            return touching and (
                self.next.kind == "variable" or (self.next.kind == "(" and not self.indicator_follows())
            )
        return not varies(base) and (touching or base.value == "e")

    def indicator_follows(self) -> bool:
        """Whether the bracket that comes next holds a comparison."""
        depth = 0
        for token in self.tokens[self.at :]:
            depth += (token.kind in _BRACKETS) - (token.kind in (")", "]", "}"))
            if depth == 0 or (depth == 1 and token.kind in _COMPARISONS):
                return depth == 1
        return False

    def atom(self) -> Node:
        token = self.next
        if token.kind not in (*_OPERANDS, "|"):
            raise self.missing_operand()
        self.take()
        match token.kind:
            case "number":
                return Node("number", value=float(token.value))
            case "variable":
                return Node("variable", value=self.variables.index(token.value))
            case "constant":
                return Node("constant", value=token.value)
            case "function":
                return self.call(token)
        (inside,), _ = self.enclosed(token, several=False)
        if token.kind != "|":
            return inside
        self.levels[-1].doubtful_bar |= self.next.kind in _OPERANDS
        return Node("call", inside, value="abs")

    def enclosed(self, opener: Token, *, several: bool) -> tuple[list[Node], list[int]]:
        """What lies between `opener` and its closer, and the indices of the tokens that separate its parts."""
        self.levels.append(_Level(opener.kind))
        with self.deeper():
            parts, separators = [self.comparison()], []
            while several and self.next.kind in (",", ";"):
                separators.append(self.at)
                self.take()
                parts.append(self.comparison())
        if self.next.kind in ("end", ")", "]", "}") and self.next.kind != _CLOSERS[opener.kind]:
            raise FormulaError(
                "formula_unclosed",
                "This “{opener}” is never closed. Add the “{closer}” that ends it.",
                opener=opener.kind,
                closer=_CLOSERS[opener.kind],
                position=opener.start,
            )
        if self.next.kind != _CLOSERS[opener.kind]:
            raise self.unexpected()
        self.take()
        self.levels.pop()
        return parts, separators

    def call(self, name: Token) -> Node:
        exponent = self.function_power(name) if self.next.kind == "^" else None
        separators: list[int] = []
        if self.next.kind in _BRACKETS:
            args, separators = self.enclosed(self.take(), several=True)
        elif self.next.kind == "|" or (self.next.kind in _SIMPLE and self.lone_argument(name)):
            args = [self.atom()]
        else:
            raise self.needs_brackets(name)
        check_arguments(name, args, self.tokens, separators)
        tree = Node("call", *args, value=name.value)
        return Node("pow", tree, exponent) if exponent else tree

    def function_power(self, name: Token) -> Node:
        """The 2 of sin^2(x). Any other kind of exponent may mean something else, as in sin^-1(x)."""
        self.take()
        exponent = self.atom() if self.next.kind in ("number", *_BRACKETS) and name.value != "exp" else None
        if exponent is None or exponent.op != "number":
            raise FormulaError(
                "formula_function_power",
                "Write the argument first and the power after it: {name}(x)^2. Inverses have names, such as asin(x).",
                name=name.value,
                position=name.end,
            )
        return exponent

    def lone_argument(self, name: Token) -> bool:
        """Whether the next token is plainly the whole argument: yes in sin x + 1, no in sin 2x or sin x^2."""
        after = self.tokens[self.at + 1].kind
        root = self.text[name.start] in "√∛"
        if not root and name.end == self.next.start and self.next.kind != "variable":
            return False
        if after == "|":
            return self.levels[-1].opener == "|"
        if after in ("/", "function"):
            return root if after == "/" else self.next.kind == "variable"
        if after == "*":
            return root or self.next.kind == "variable"
        return after not in (*_OPERANDS, "^", "!")

    def needs_brackets(self, name: Token) -> FormulaError:
        return FormulaError(
            "formula_needs_brackets",
            "{name} is a function: put its argument in brackets, as in {name}({usage}).",
            name=name.value,
            usage=FUNCTIONS[name.value].usage,
            position=name.start,
        )

    def ambiguous(self, one: str, other: str, token: Token) -> FormulaError:
        return FormulaError(
            "formula_ambiguous",
            "This can be read in two ways. Write {one} or {other}.",
            one=one,
            other=other,
            position=token.start,
        )

    def missing_operand(self) -> FormulaError:
        if self.next.kind == "end":
            return FormulaError(
                "formula_unfinished",
                "The formula stops after “{text}”. Finish it or remove that sign.",
                text=self.last.value,
                position=self.next.start,
            )
        if self.next.kind == ",":
            return comma_error(self.tokens, self.at)
        return FormulaError(
            "formula_missing_operand",
            "A number or a variable is missing before “{text}”.",
            text=self.next.value,
            position=self.next.start,
        )

    def unexpected(self) -> FormulaError:
        token = self.next
        if token.kind in (",", ";"):
            return comma_error(self.tokens, self.at)
        if token.kind in ("!", "^"):
            return FormulaError(
                "formula_repeated",
                "Add brackets to show what this “{text}” applies to.",
                text=token.kind,
                position=token.start,
            )
        return FormulaError(
            "formula_unopened",
            "This “{text}” closes nothing. Remove it or add the bracket that opens it.",
            text=token.value,
            position=token.start,
        )


def _ends_in_condition(side: Node) -> bool:
    """Whether the left of a comparison looks like the exp(-x)*x of "exp(-x)*x > 0"."""
    if side.op != "mul":
        return False
    head, tail = side.args
    return varies(head) and (tail.op == "number" or (tail.op == "variable" and head.op != "variable"))
