"""Pieces of Python source that combine as the numbers they stand for do, with brackets only where they are needed."""

import math
from dataclasses import dataclass
from typing import Any

COMPARISON, OR, AND, SUM, PRODUCT, SIGN, POWER, ATOM = range(8)
_BINDING = {"|": OR, "&": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "%": PRODUCT, "//": PRODUCT, "**": POWER}


@dataclass(frozen=True)
class Code:
    text: str
    binding: int = ATOM

    def __str__(self) -> str:
        return self.text

    def enclosed(self, binding: int = ATOM) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def __getattr__(self, name: str) -> "Code":
        if name.startswith("_"):
            raise AttributeError(name)
        return Code(f"{self.enclosed()}.{name}")

    def __call__(self, *args: Any, **keywords: Any) -> "Code":
        """A call, leaving out the arguments that are None."""
        texts = [str(as_code(arg)) for arg in args if arg is not None]
        texts += [f"{name}={as_code(arg)}" for name, arg in keywords.items() if arg is not None]
        return Code(f"{self.text}({', '.join(texts)})")

    def __getitem__(self, index: Any) -> "Code":
        return Code(f"{self.enclosed()}[{index}]")

    def __neg__(self) -> "Code":
        return Code(f"-{self.enclosed(POWER)}", SIGN)

    def __add__(self, other: Any) -> "Code":
        return _tidy(self, "+", other)

    def __sub__(self, other: Any) -> "Code":
        return _tidy(self, "-", other)

    def __mul__(self, other: Any) -> "Code":
        return _tidy(self, "*", other)

    def __truediv__(self, other: Any) -> "Code":
        return _tidy(self, "/", other)

    def __rtruediv__(self, other: float) -> "Code":
        return _tidy(as_code(other), "/", self)

    def __rpow__(self, other: float) -> "Code":
        return np.exp(self) if other == math.e else infix(other, "**", self)


np = Code("np")


def as_code(value: Any) -> Code:
    if isinstance(value, Code):
        return value
    if isinstance(value, str | bool):
        return Code(repr(value))
    if isinstance(value, list):
        return Code(f"[{', '.join(str(as_code(item)) for item in value)}]")
    text = repr(abs(float(value))).removesuffix(".0") if math.isfinite(value) else f"np.{abs(value)}"
    return Code(f"-{text}", SIGN) if value < 0 else Code(text)


def infix(a: Any, sign: str, b: Any) -> Code:
    binding = _BINDING.get(sign, COMPARISON)
    left = as_code(a).enclosed(binding + (binding in (COMPARISON, POWER)))
    right = as_code(b).enclosed(SIGN if binding == POWER else binding + 1)
    return Code(f"{left}**{right}" if sign == "**" else f"{left} {sign} {right}", binding)


def _tidy(a: Code, sign: str, other: Any) -> Code:
    """The same as `infix`, without adding 0 or multiplying by 1, and with sums of whole numbers worked out."""
    b = as_code(other)
    neutral = "0" if sign in "+-" else "1"
    if b.text == neutral:
        return a
    if a.text == neutral and sign in "+*":
        return b
    if sign in "+-" and all(part.text.removeprefix("-").isdecimal() for part in (a, b)):
        return as_code(int(a.text) + int(sign + "1") * int(b.text))
    return infix(a, sign, b)
