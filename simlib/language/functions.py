"""Every function that can be called, and how a call's arguments are matched to it, as R matches them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

from simlib.language.distributions import Distribution
from simlib.language.graph import apply, log
from simlib.language.laws import ALTERNATIVES, IN_R, LAWS, ONLY_IN_MODELS
from simlib.language.messages import Refusal
from simlib.language.parser import Expression
from simlib.language.summaries import SUMMARIES
from simlib.language.values import Value, combined, common_kind, flag
from simlib.language.vectors import VECTORS


@dataclass(frozen=True)
class Function:
    """`build` takes the values by parameter. With no `parameters` it takes any number, numbered from "1"."""

    build: Callable[[dict[str, Value]], Value]
    parameters: tuple[str, ...]
    optional: frozenset[str] = frozenset()
    only_by_name: tuple[str, ...] = ()
    law: str = ""

    @property
    def usage(self) -> str:
        return ", ".join(self.parameters) if self.parameters or self.law else "x, …"

    def match(self, call: Expression) -> dict[str, Expression]:
        """The call's arguments, by parameter: first those with a name or the start of one, then the rest in order."""
        names = (*self.parameters, *self.only_by_name)
        found: dict[str, Expression] = {}
        for label, arg in zip(call.labels, call.args):
            if label:
                options = [label] if label in names else [name for name in names if name.startswith(label)]
                if len(options) != 1 or options[0] in found:
                    raise Refusal("argument_name", text=label, usage=self.usage)
                found[options[0]] = arg
        unnamed = [arg for label, arg in zip(call.labels, call.args) if not label]
        if unnamed and not self.parameters and not self.law:
            return {str(number): arg for number, arg in enumerate(unnamed, 1)}
        free = [name for name in self.parameters if name not in found]
        found |= dict(zip(free, unnamed))
        required = set(self.parameters) - self.optional
        is_twice = False
        if self.only_by_name and self.only_by_name[0] in found:
            replaced = list(LAWS[self.law].parameters)[-1]
            required.discard(replaced)
            is_twice = replaced in found
        if is_twice or len(unnamed) > len(free) or required - found.keys() or not (self.parameters or self.law):
            raise Refusal("arguments", usage=self.usage)
        return found


def _declared(build: Callable[..., Value]) -> Function:
    """The function whose R parameters are those of `build`, where length_out stands for length.out."""
    parameters = inspect.signature(build).parameters
    if "values" in parameters:
        return Function(lambda given: build(*given.values()), ())
    in_python = {name.rstrip("_").replace("_", "."): name for name in parameters}
    optional = frozenset(name for name, own in in_python.items() if parameters[own].default is None)
    return Function(lambda given: build(**{in_python[k]: v for k, v in given.items()}), tuple(in_python), optional)


def entrywise(op: str, *values: Value) -> Value:
    return combined(apply(op, *(value.numbers() for value in values)), *values)


def _log(x: Value, base: Value | None = None) -> Value:
    if base is None:
        return combined(log(x.numbers()), x)
    if base.term.equals(10) or base.term.equals(2):
        return entrywise("log10" if base.term.equals(10) else "log2", x)
    return combined(log(x.numbers()) / log(base.numbers()), x, base)


def _round(x: Value, digits: Value | None = None) -> Value:
    places = min(digits.whole("digits", -15), 300) if digits else 0
    if places < 0:
        return combined(apply("round", x.numbers() / 10.0**-places) * 10.0**-places, x)
    return combined(apply("round", x.numbers() * 10.0**places) / 10.0**places, x)


def _ifelse(test: Value, yes: Value, no: Value) -> Value:
    if test.size < max(yes.size, no.size) and test.is_single:
        raise Refusal("short_test", count=max(yes.size, no.size))
    return combined(apply("where", test.truth().term, yes.term, no.term), test, yes, no, kind=common_kind(yes, no))


def _unary(op: str) -> Callable[[Value], Value]:
    return lambda x: entrywise(op, x)


SAME_NAME = (
    *("exp", "expm1", "log1p", "log2", "log10", "sqrt", "abs", "sign", "floor", "trunc", "gamma", "lgamma"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_ENTRYWISE: dict[str, Callable[..., Value]] = {
    **{name: _unary(name) for name in SAME_NAME},
    **{"ceiling": _unary("ceil"), "log": _log, "round": _round, "ifelse": _ifelse},
    "factorial": lambda x: combined(apply("gamma", x.numbers() + 1), x),
    "choose": lambda n, k: entrywise("choose", n, k),
    "beta": lambda a, b: entrywise("beta", a, b),
    "lbeta": lambda a, b: entrywise("betaln", a, b),
    "pmax": lambda *values: combined(reduce(partial(apply, "max"), map(Value.numbers, values)), *values),
    "pmin": lambda *values: combined(reduce(partial(apply, "min"), map(Value.numbers, values)), *values),
    "as.numeric": lambda x: combined(x.numbers(), x),
    "as.integer": _unary("trunc"),
}

# For each of d, p, q and r: the first parameter, and the options that follow the law's own.
FORMS = {
    "d": ("x", ("log",)),
    "p": ("q", ("lower.tail", "log.p")),
    "q": ("p", ("lower.tail",)),
    "r": ("n", ()),
    "~": ("", ()),
}


def _of_law(form: str, name: str, given: dict[str, Value]) -> Value:
    first, options = FORMS[form]
    x = given[first]
    own = {key: value for key, value in given.items() if key not in (first, *options)}
    law = Distribution.given(x.term.graph, name, {key: value.numbers() for key, value in own.items()})
    if form == "r":
        for value in own.values():
            value.whole_vector()
        return combined(law.draw(x.whole("n")), *own.values())
    upper = not flag(given.get("lower.tail"), "lower.tail", True)
    if form == "d":
        term = law.log_density(x.numbers())
        term = term if flag(given.get("log"), "log") else apply("exp", term)
    elif form == "p":
        term = law.tail(x.numbers(), upper, flag(given.get("log.p"), "log.p"))
    else:
        term = law.quantile(x.numbers(), upper)
    return combined(term, x, *own.values())


def _law_function(form: str, name: str) -> Function:
    first, options = FORMS[form]
    law = LAWS[name]
    parameters = tuple(filter(None, (first, *law.parameters, *options)))
    only_by_name = (ALTERNATIVES[name][0],) if name in ALTERNATIVES else ()
    return Function(partial(_of_law, form, name), parameters, frozenset((*law.defaults, *options)), only_by_name, name)


_PLAIN: dict[str, Any] = _ENTRYWISE | SUMMARIES | VECTORS
FUNCTIONS = {name: _declared(build) for name, build in _PLAIN.items()}
FUNCTIONS |= {form + name: _law_function(form, name) for name in IN_R for form in "dpqr"}
# A model's further laws can also be drawn from, in a prediction, and used in a term of the target.
MODEL_FUNCTIONS = FUNCTIONS | {form + name: _law_function(form, name) for name in ONLY_IN_MODELS for form in "dr"}
FLAT = Function(partial(_of_law, "~", "flat"), (), law="flat")
AFTER_TILDE = {"d" + name: _law_function("~", name) for name in LAWS} | {"dflat": FLAT}
