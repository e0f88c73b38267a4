"""Checks on a function's arguments: their number, their signs, and commas that may be decimal commas."""

from simlib.formula.errors import FormulaError
from simlib.formula.functions import FUNCTIONS
from simlib.formula.meaning import constant_value
from simlib.formula.tokens import Token
from simlib.formula.tree import Node, varies


def check_arguments(name: Token, args: list[Node], tokens: list[Token], separators: list[int]) -> None:
    function = FUNCTIONS[name.value]
    invalid = [i for i in function.positive if i < len(args) and not varies(args[i]) and constant_value(args[i]) <= 0]
    for at in separators:
        if _may_be_decimal(tokens, at) and (
            invalid or not _plainly_separates(name.value, args, tokens, separators, at)
        ):
            raise comma_error(tokens, at, in_call=len(args) in function.counts)
    if len(args) not in function.counts:
        raise FormulaError(
            "formula_argument_count",
            "{name} has the wrong number of arguments ({count}). Write it as {name}({usage}).",
            name=name.value,
            count=len(args),
            usage=function.usage,
            position=name.start,
        )
    if invalid:
        raise FormulaError(
            "formula_parameter",
            "Argument {number} of {name} must be positive.",
            name=name.value,
            number=invalid[0] + 1,
            position=tokens[separators[invalid[0] - 1] + 1].start,
        )


def _may_be_decimal(tokens: list[Token], at: int) -> bool:
    """Whether the token is a comma that touches digits on both sides, and neither side has a decimal point."""
    if at == 0 or tokens[at].kind != ",":
        return False
    left, comma, right = tokens[at - 1 : at + 2]
    digits = left.kind == right.kind == "number" and left.value.isdigit() and "." not in right.value
    return digits and left.end == comma.start and comma.end == right.start


def _plainly_separates(name: str, args: list[Node], tokens: list[Token], separators: list[int], at: int) -> bool:
    """Whether a comma between digits separates arguments, as it does in dnorm(x,0,1), beta(2,3) and max(0,1-x)."""
    counts = FUNCTIONS[name].counts
    right = tokens[at + 1].value
    if len(args) not in counts or (right.startswith("0") and len(right) > 1):
        return False
    if name in ("max", "min"):
        return len(args) == 2 and any(map(varies, args))
    if len(args) - 1 not in counts:
        return True
    # Both readings are calls that could be made. Trust R's habit only in the parameters, and if all are spaced alike.
    return at != separators[0] and all(
        tokens[i].kind == "," and tokens[i].end == tokens[i + 1].start for i in separators
    )


def comma_error(tokens: list[Token], at: int, *, in_call: bool = False) -> FormulaError:
    comma = tokens[at]
    if not _may_be_decimal(tokens, at):
        return FormulaError(
            "formula_comma",
            "A comma only separates a function's arguments. Write decimals with a point (0.5, not with a decimal "
            "comma) and conditions as factors: exp(-x)*(x > 0).",
            position=comma.start,
        )
    left, right = tokens[at - 1].value, tokens[at + 1].value
    if in_call:
        return FormulaError(
            "formula_unclear_comma",
            "{left},{right} may be a decimal comma. Write {left}.{right} for one number, or “{left}, {right}” with a "
            "space for two.",
            left=left,
            right=right,
            position=comma.start,
        )
    return FormulaError(
        "formula_decimal_comma",
        "{left},{right} has a decimal comma. Write it with a point: {left}.{right}.",
        left=left,
        right=right,
        position=comma.start,
    )
