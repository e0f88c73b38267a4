"""A model's graph: what depends on what."""

from typing import NamedTuple

from simlib.language.latex import symbol
from simlib.language.structure import Structure


class Vertex(NamedTuple):
    """One name of a model, after its `parents`.

    `kind` is "unknown", "observed", "derived", "predicted" (it draws), "data" (a fixed vector), "constant" or "target".
    `law` is as typed, such as "dnorm", or "". `plate` names the column whose groups it follows, or is "": vectors
    with the same `plate` and `size` belong in one box. `symbol` is LaTeX, and `line` is 0 for a column.
    """

    name: str
    kind: str
    law: str
    parents: tuple[str, ...]
    size: int
    plate: str
    symbol: str
    line: int


def diagram(structure: Structure) -> tuple[Vertex, ...]:
    reader = structure.reader
    found = {
        name: Vertex(name, "data" if values.size > 1 else "constant", "", (), values.size, "", symbol(name), 0)
        for name, values in reader.columns.items()
    }
    observed = {variable.statement: variable for variable in structure.observed}
    for statement in structure.order:
        name, kind, size, plate = "target", "target", 1, ""
        if statement in observed:
            name, kind, size = observed[statement].name, "observed", observed[statement].value.size
        elif statement.kind != "target":
            name = statement.name
            value = reader.names[name]
            size = value.size
            plate = value.groups.name if value.groups else ""
            if statement.kind == "~":
                kind = "unknown"
            elif value.term.fixed:
                kind = "data" if size > 1 else "constant"
            else:
                kind = "predicted" if value.term.drawn else "derived"
        used = {part.word for part in statement.walk() if part.kind == "name"}
        earlier = found.pop(name, None)
        if earlier and kind == "target":
            used.update(earlier.parents)
        parents = tuple(other for other in found if other in used)
        law = statement.right.word if statement.kind == "~" else ""
        found[name] = Vertex(name, kind, law, parents, size, plate, symbol(name), statement.place.line)
    return _parents_first(found)


def _parents_first(vertices: dict[str, Vertex]) -> tuple[Vertex, ...]:
    """Data that are observed may have been used before their law was read. In a circle, the latest arrow gives way."""
    done: dict[str, Vertex] = {}
    while waiting := [vertex for name, vertex in vertices.items() if name not in done]:
        ready = next((vertex for vertex in waiting if done.keys() >= set(vertex.parents)), waiting[0])
        done[ready.name] = ready._replace(parents=tuple(name for name in ready.parents if name in done))
    return tuple(done.values())
