"""Reads statements and expressions, with R's rules of precedence."""

from collections.abc import Iterator
from dataclasses import dataclass

from simlib.formula import FormulaError
from simlib.language.messages import Place, fault
from simlib.language.refusals import KEYWORDS
from simlib.language.tokens import MOST_STATEMENTS, Token, tokens, too_long

_DEEPEST = 80
OR, AND, NOT, COMPARISON, SUM, PRODUCT, SPECIAL, RANGE, SIGN, POWER = range(1, 11)
BINDING = {
    **dict.fromkeys(("|", "||"), OR),
    **dict.fromkeys(("&", "&&"), AND),
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), COMPARISON),
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/"), PRODUCT),
    **dict.fromkeys(("%%", "%/%", "%in%"), SPECIAL),
    ":": RANGE,
    "^": POWER,
}
_ENDS = ("\n", ";", "end")
_INVERSE_LINKS = {"logit": "plogis", "probit": "pnorm", "log": "exp"}


@dataclass(frozen=True, eq=False)
class Expression:
    """A "number", "text", "name", "call", "index", "unary" or "binary", whose `word` is its spelling, name or sign.

    `labels` has the name that each argument of a call was given, or "".
    """

    kind: str
    word: str
    place: Place
    args: tuple["Expression", ...] = ()
    labels: tuple[str, ...] = ()
    depth: int = 0

    def walk(self) -> Iterator["Expression"]:
        stack = [self]
        while stack:
            yield (expression := stack.pop())
            stack += reversed(expression.args)

    @property
    def number(self) -> float | None:
        """Its value, if it is a plain number, with or without a sign."""
        if self.kind == "unary" and self.word == "-" and self.args[0].kind == "number":
            return -float(self.args[0].word)
        return float(self.word) if self.kind == "number" else None


@dataclass(frozen=True, eq=False)
class Statement:
    """`left = right`, `left ~ right T(low, high)`, "target", "given", or a bare "value"."""

    kind: str
    place: Place
    right: Expression
    left: Expression | None = None
    low: Expression | None = None
    high: Expression | None = None

    @property
    def name(self) -> str:
        """The name on the left, alone or indexed; otherwise ""."""
        left = self.left.args[0] if self.left and self.left.kind == "index" else self.left
        return left.word if left and left.kind == "name" else ""

    def walk(self) -> Iterator[Expression]:
        """Every expression to the right of the sign."""
        for part in (self.right, self.low, self.high):
            if part:
                yield from part.walk()


def parse(text: str) -> list[Statement]:
    return _Parser(tokens(text)).statements()


class _Parser:
    def __init__(self, found: list[Token]) -> None:
        self.tokens = found
        self.at = 0
        self.depth = 0
        self.is_model = any(token.kind == "~" for token in found)

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def skip(self, *kinds: str) -> bool:
        found = self.next.kind in kinds
        self.at += found
        return found

    def since(self, start: Place) -> Place:
        return start._replace(end=self.tokens[self.at - 1].place.end)

    def statements(self) -> list[Statement]:
        found: list[Statement] = []
        while self.next.kind != "end":
            if self.skip("\n", ";"):
                continue
            if len(found) == MOST_STATEMENTS:
                raise too_long(self.next.place)
            found.append(self.statement())
        if not found:
            raise fault("empty", Place())
        return found

    def statement(self) -> Statement:
        start = self.next.place
        left = self.expression()
        if self.next.kind not in ("=", "<-", "~", "+="):
            self.finish()
            if left.kind == "call" and left.word == "given" and len(left.args) == 1:
                return Statement("given", self.since(start), left.args[0])
            return Statement("value", self.since(start), left)
        sign = self.take()
        right = self.expression()
        low, high = self.truncation() if sign.kind == "~" else (None, None)
        self.finish()
        if sign.kind == "~":
            return Statement("~", self.since(start), right, left, low, high)
        if sign.kind == "+=":
            if (left.kind, left.word) != ("name", "target"):
                raise fault("spelling", sign.place, name="x += 1", suggestion="x = x + 1")
            return Statement("target", self.since(start), right)
        if left.kind == "call" and left.word in _INVERSE_LINKS:
            suggestion = f"p = {_INVERSE_LINKS[left.word]}(…)"
            raise fault("spelling", left.place, name=f"{left.word}(p) = …", suggestion=suggestion)
        if left.kind != "name" or left.word in ("TRUE", "FALSE", "Inf"):
            raise fault("bugs" if self.is_model and left.kind == "call" else "left_side", left.place)
        return Statement("=", self.since(start), right, left)

    def finish(self) -> None:
        if self.next.kind not in _ENDS:
            raise self.unexpected()

    def truncation(self) -> tuple[Expression | None, Expression | None]:
        if self.next.text not in ("T", "I") or self.tokens[self.at + 1].kind != "(":
            return None, None
        name = self.take()
        if name.text == "I":
            raise fault("bugs", name.place)
        opener = self.take()
        low = None if self.next.kind == "," else self.expression()
        if not self.skip(","):
            raise fault("arguments", name.place, name="T", usage="low, high")
        high = None if self.next.kind == ")" else self.expression()
        self.close(opener)
        return low, high

    def expression(self, least: int = OR) -> Expression:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise fault("too_deep", self.next.place)
        while self.skip("\n"):  # a line that ends in a sign goes on
            pass
        start = self.next.place
        left = self.operand()
        while (binding := BINDING.get(self.next.kind, 0)) >= least:
            sign = self.take()
            right = self.expression(SIGN if binding == POWER else binding + 1)
            left = self.node("binary", sign.kind, start, left, right)
            if binding == COMPARISON == BINDING.get(self.next.kind):
                raise fault("chained", self.next.place)
        self.depth -= 1
        return left

    def node(self, kind: str, word: str, start: Place, *args: Expression, labels: tuple[str, ...] = ()) -> Expression:
        depth = 1 + max((arg.depth for arg in args), default=0)
        if depth > _DEEPEST:
            raise fault("too_deep", start)
        return Expression(kind, word, self.since(start), args, labels, depth)

    def operand(self) -> Expression:
        start = self.next.place
        if self.next.kind in ("-", "+", "!"):
            sign = self.take().kind
            return self.node("unary", sign, start, self.expression(NOT if sign == "!" else SIGN))
        value = self.atom()
        while self.next.kind == "[":
            opener = self.take()
            if self.next.kind == "]" and self.is_model:
                raise fault("bugs", opener.place)
            index = None if self.next.kind in (",", "[") else self.expression()
            if index is None or self.next.kind == ",":
                raise fault("table", opener.place, name="x[i, j]")
            self.close(opener)
            value = self.node("index", "[", start, value, index)
        return value

    def atom(self) -> Expression:
        token = self.take()
        match token.kind:
            case "number":
                return self.node("number", token.text.removesuffix("L"), token.place)
            case "text":
                return self.node("text", token.text[1:-1], token.place)
            case "name":
                return self.named(token)
            case "(":
                inner = self.expression()
                self.close(token)
                return inner
            case "end" | ";":
                last = next(t for t in reversed(self.tokens[: self.at - 1]) if t.kind != "\n")
                raise fault("unfinished", last.place, text=last.text)
            case "{":
                raise fault("bugs", token.place) if self.is_model else fault("character", token.place, text="{")
        raise fault("missing_operand", token.place, text=token.text)

    def named(self, token: Token) -> Expression:
        name = token.text.strip("`")
        is_call = self.next.kind == "("
        code = KEYWORDS.get(name)
        if code and (is_call or token.text in ("else", "repeat")):
            raise fault("bugs" if name == "for" and self.is_model else code, token.place, name=name)
        if not is_call:
            if token.text in ("for", "while", "if", "def") and self.next.kind == "name":
                raise fault(KEYWORDS[name], token.place, name=name)
            return self.node("name", name, token.place)
        opener = self.take()
        args: list[Expression] = []
        labels = []
        while self.next.kind not in (")", "end") and (not args or self.skip(",")):
            is_labelled = self.next.kind == "name" and self.tokens[self.at + 1].kind == "="
            labels.append(self.next.text if is_labelled else "")
            self.at += 2 * is_labelled
            args.append(self.expression())
        self.close(opener)
        return self.node("call", name, token.place, *args, labels=tuple(labels))

    def close(self, opener: Token) -> None:
        closer = ")" if opener.kind == "(" else "]"
        if self.skip(closer):
            return
        is_later = self.next.place.line > self.tokens[self.at - 1].place.line
        if self.next.kind in (*_ENDS, ")", "]") or is_later:
            raise fault("unclosed", opener.place, opener=opener.text, closer=closer)
        raise self.unexpected()

    def unexpected(self) -> FormulaError:
        kind, text, place = self.next
        if kind in (")", "]"):
            return fault("unopened", place, text=text)
        if kind in ("=", "<-", "+=", "~"):
            return fault("equals", place, text=text)
        if kind in ("$", "%*%"):
            return fault("table", place, name=text)
        if kind in ("{", "}"):
            return fault("bugs", place) if self.is_model else fault("character", place, text=text)
        if kind == ",":
            return fault("comma", place)
        if text in ("and", "or"):
            return fault("spelling", place, name=text, suggestion="&" if text == "and" else "|")
        if text in ("for", "if", "else"):
            return fault(KEYWORDS[text], place, name=text)
        return fault("missing_operator", place, text=text)
