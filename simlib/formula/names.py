"""What a run of letters means: a variable, a constant, a function, or several of them side by side."""

import difflib
import re
import unicodedata

from simlib.formula.errors import FormulaError
from simlib.formula.functions import ALIASES, CONSTANTS, FUNCTIONS

GREEK = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta", "θ": "theta"},
    **{"κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau"},
    **{"φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega"},
}
_LOGIC = {"and", "or", "not", "if", "else", "si", "i", "ind", "indicator"}
_MEANT = {"normal": "dnorm", "norm": "dnorm", "phi": "pnorm", "ex": "exp", "fact": "factorial"}

Meaning = tuple[str, str]  # "variable", "constant" or "function", and its name


def _plain(word: str) -> str:
    """One spelling for Theta_1, θ₁ and theta1."""
    return "".join(GREEK.get(c, c) for c in unicodedata.normalize("NFKC", word).lower() if c != "_")


class Names:
    def __init__(self, variables: tuple[str, ...]) -> None:
        self.variables = variables
        self.known: dict[str, Meaning] = {name: ("function", ALIASES.get(name, name)) for name in FUNCTIONS | ALIASES}
        self.known |= {name: ("constant", name) for name in CONSTANTS}
        # A variable hides a function or constant of the same name, but E leaves e alone, and Gamma leaves gamma.
        self.known = {_plain(name): ("variable", name) for name in variables} | self.known

    def find(self, word: str) -> Meaning | None:
        if word in self.variables:
            return "variable", word
        if GREEK.get(word) in self.variables:
            return "variable", GREEK[word]
        return None if word.startswith("_") else self.known.get(_plain(word))

    def read(self, word: str, position: int) -> list[tuple[Meaning, int, int]]:
        """The fewest known names that spell `word`, each with its start and end in the text."""
        if whole := self.find(word):
            return [(whole, position, position + len(word))]
        longest = 2 + max(map(len, (*self.known, *self.variables)))
        best: dict[int, list[tuple[Meaning, int, int]]] = {0: []}
        for end in range(1, len(word) + 1):
            for start in range(max(0, end - longest), end):
                found = self.find(word[start:end]) if start in best else None
                if found and (end not in best or len(best[start]) + 1 < len(best[end])):
                    best[end] = [*best[start], (found, position + start, position + end)]
        pieces = best.get(len(word), [])
        # "ex" is a slip for exp(x) or e^x far more often than it is e times x.
        if pieces and all(meaning != ("constant", "e") for meaning, _, _ in pieces[:-1]):
            return pieces
        raise self._unknown(word, position, best)

    def _unknown(self, word: str, position: int, read: dict[int, list[tuple[Meaning, int, int]]]) -> FormulaError:
        plain, end = _plain(word), max(read)
        if end and read[end][-1][0][0] != "function" and (digits := re.match(r"[0-9]+", word[end:])):
            return FormulaError(
                "formula_digit_after_name",
                "{name}{digits} isn't a variable here ({variables}). Write {name}^{digits} or {digits}*{name}.",
                name=read[end][-1][0][1],
                digits=digits[0],
                variables=", ".join(self.variables),
                position=position + end,
            )
        if plain in _LOGIC:
            return logic_error(word, position)
        if nearest := self._nearest(plain):
            return FormulaError(
                "formula_misspelt_name",
                "“{name}” isn't a known name. Did you mean {suggestion}?",
                name=word,
                suggestion=nearest,
                position=position,
            )
        if not self.variables:
            return FormulaError(
                "formula_numbers_only", "“{name}” isn't a known name. Put a number there.", name=word, position=position
            )
        return FormulaError(
            "formula_unknown_name",
            "“{name}” isn't a known name. Write the formula in terms of {variables}, with numbers for any parameters.",
            name=word,
            variables=", ".join(self.variables),
            position=position,
        )

    def _nearest(self, word: str) -> str | None:
        if word in _MEANT or len(word) == 1 or word in GREEK.values():
            return _MEANT.get(word)
        swapped = [name for name in self.known if sorted(name) == sorted(word)]
        close = swapped or difflib.get_close_matches(word, [name for name in self.known if len(name) > 1], 1, 0.65)
        return self.known[close[0]][1] if close else None


def logic_error(word: str, position: int) -> FormulaError:
    return FormulaError(
        "formula_logic",
        "“{text}” can't be used. Put each condition in brackets and multiply: exp(-x)*(x > 0)*(x < 5).",
        text=word,
        position=position,
    )
