"""A student's text as Python, inside one function, so that no name of theirs can hide one of the Code view's."""

import textwrap

from simlib import Experiment, Model
from simulario import Source


def enclosed(typed: Experiment | Model, name: str, returned: str) -> Source:
    """The function takes the columns as its defaults, works out the constants, and returns the functions named."""
    imports, _, definitions = typed.python(data=False).partition("\n\n")
    columns = "".join(f"    {own}=data[{column!r}],\n" for column, own in typed.identifiers.items())
    head = f"def {name}(\n{columns}):" if columns else f"def {name}():"
    body = definitions.strip("\n").replace("\n\n\n", "\n\n") + f"\n\nreturn {returned}"
    return Source(f"{imports}\n\n{head}\n{textwrap.indent(body, '    ')}\n")
