"""Runs a Code view's program as a student would: with NumPy and SciPy, and nothing of ours."""

import builtins
import contextlib
import io
import sys
import warnings

import numpy as np

ALLOWED = {"numpy", "scipy", "matplotlib", *sys.stdlib_module_names}


def _import_nothing_of_ours(name, *arguments, **options):
    if name.partition(".")[0] not in ALLOWED:
        raise ImportError(f"a student doesn't have {name}")
    return __import__(name, *arguments, **options)


def printed(code):
    """The numbers that the code prints as `name = number`. It may print nothing else."""
    names = {"__name__": "__main__", "__builtins__": {**vars(builtins), "__import__": _import_nothing_of_ours}}
    with contextlib.redirect_stdout(io.StringIO()) as output, np.errstate(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(compile(code, "program", "exec"), names)
    lines = [line.partition(" = ") for line in output.getvalue().splitlines()]
    return {name: float(number) for name, _, number in lines}
