"""Lets the modules that were released at the top of the package be imported under those names still."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_GROUPS = {
    "labs": ("catalogue", "lab", "params", "parsing", "search"),
    "runs": ("cache", "data", "pacing", "report", "running", "settings"),
    "serving": ("assets", "network", "server"),
    "text": ("formatting", "translation"),
}
HOMES = {f"simulario.{name}": f"simulario.{group}.{name}" for group, names in _GROUPS.items() for name in names}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(HOMES[module.__name__])
