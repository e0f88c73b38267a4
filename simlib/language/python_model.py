"""Writes a model out as a log posterior in plain NumPy and SciPy."""

from collections.abc import Iterable

from simlib.language.code import Code, as_code, np
from simlib.language.density import Density
from simlib.language.functions import AFTER_TILDE
from simlib.language.graph import Term
from simlib.language.laws import LAWS
from simlib.language.parser import Statement
from simlib.language.python import Writer
from simlib.language.python_calls import in_scipy, log_density, parameters, special
from simlib.language.variables import Truncated, Unknown, is_infinite

RESERVED = ("log_posterior", "quantities", "free", "log_f")


class ModelWriter(Writer):
    def __init__(self, density: Density) -> None:
        super().__init__(density.structure.reader, RESERVED)
        self.density = density

    def source(self, reported: Iterable[str], data: bool) -> str:
        structure = self.density.structure
        unknowns = {unknown.statement: unknown for unknown in structure.unknowns}
        observed = {variable.statement: variable for variable in structure.observed}
        used = {name for factor in structure.factors for name in structure.uses(factor.statement)}
        for statement in reversed(structure.order):
            if statement.name in used and structure.defines(statement):
                used.update(structure.uses(statement))
        fixed: list[str] = []
        values: list[str] = []
        density = ["log_f = 0.0"]
        for statement in structure.order:
            if statement in unknowns:
                line, jacobian = self._transformed(unknowns[statement])
                values.append(line)
                density += [line, *jacobian]
                density += self._law(statement, unknowns[statement].law, Code(self.identifier(statement.name)))
            elif statement in observed and statement.left:
                density += self._law(statement, observed[statement].law, self.number(statement.left))
            elif statement.kind == "target":
                density.append(f"log_f += {np.sum(self.code(statement.right))}")
            else:
                value = self.reader.names[statement.name]
                lines = self.assignment(statement)
                is_fixed = value.term.fixed and (value.kept is None or value.kept.fixed)
                (fixed if is_fixed else values).extend(lines)
                if statement.name in used and not is_fixed:
                    density += lines
        density.append("return log_f if np.isfinite(log_f) else -np.inf")
        functions = {
            "def log_posterior(free):": density,
            "def quantities(free, rng):": [*values, self.returned(reported)],
        }
        return self.module(functions, data, [*fixed, *self.once])

    def _parameters(self, statement: Statement) -> tuple[str, list[Code]]:
        function = AFTER_TILDE[statement.right.word]
        if function.law == "flat":
            return "", []
        return function.law, parameters(self, function.law, function.match(statement.right))

    def _bound(self, unknown: Unknown, side: int) -> Code:
        """The lower (0) or upper (1) bound: the tightest of the law's own, its truncation, and what the data imply."""
        term: Term = (unknown.low, unknown.high)[side]
        if term.fixed and term.size == 1:
            return as_code(term.value.item())
        statement = unknown.statement
        name, codes = self._parameters(statement)
        cut = (statement.low, statement.high)[side]
        ends = [as_code(LAWS[name].support(*codes)[side])] if name else []
        ends += [self.number(cut)] if cut else []
        if limits := self.density.structure.limits.get(unknown.name):
            ends.append(as_code(limits[side]))
        bound, *others = (end for end in ends if "np.inf" not in (end.text, end.text[1:]))
        for other in others:
            bound = (np.maximum, np.minimum)[side](bound, other)
        return bound

    def _transformed(self, unknown: Unknown) -> tuple[str, list[str]]:
        place = self.density.places[unknown]
        free = Code("free")[place.start if unknown.size == 1 else f"{place.start}:{place.stop}"]
        value, jacobian = (np.rint(free) if unknown.law.whole else free), free
        match unknown.transform:
            case "low":
                value = self._bound(unknown, 0) + np.exp(free)
            case "high":
                value = self._bound(unknown, 1) - np.exp(free)
            case "both":
                low = self._bound(unknown, 0)
                width = self._bound(unknown, 1) - low
                value = low + width * special.expit(free)
                jacobian = np.log(width * special.expit(free) * special.expit(-free))
        lines = [f"log_f += {np.sum(jacobian) if unknown.size > 1 else jacobian}  # Jacobian"]
        return f"{self.identifier(unknown.name)} = {value}", lines if unknown.transform else []

    def _law(self, statement: Statement, law: Truncated, x: Code) -> list[str]:
        name, codes = self._parameters(statement)
        if not name:
            return []
        lines = []
        term = log_density(self, name, x, codes)
        low = self.number(statement.low) if statement.low and not is_infinite(law.low) else None
        high = self.number(statement.high) if statement.high and not is_infinite(law.high) else None
        if law.whole or not self.density.structure.defines(statement):  # no transformation keeps these in bounds
            tests = [f"np.any({x} {sign} {end})" for sign, end in (("<", low), (">", high)) if end]
            lines += [f"if {' or '.join(tests)}:", "    return -np.inf"] if tests else []
        below = np.ceil(low) - 1 if low and law.whole else low
        if mass := _log_mass(name, below, high, codes):
            if all(part.fixed for part in law.terms):
                kept = self.fresh("log_kept")
                self.once.append(f"{kept} = {mass}")
                mass = Code(kept)
            term -= mass
        size = next(factor.log.size for factor in self.density.structure.factors if factor.statement is statement)
        return [*lines, f"log_f += {np.sum(term) if size > 1 else term}"]


def _log_mass(name: str, below: Code | None, high: Code | None, codes: list[Code]) -> Code | None:
    """The logarithm of the probability that a truncation keeps, if there is one."""
    if below and high:
        return np.log(in_scipy(name, "sf", below, codes) - in_scipy(name, "sf", high, codes))
    if below:
        return in_scipy(name, "logsf", below, codes)
    return in_scipy(name, "logcdf", high, codes) if high else None
