"""The scene of a chain that accepts worse points with probability exp(−Δh/T), cooling or not."""

import numpy as np

from pages.optimisation._searches import BEST, square, with_minima, with_terrain
from simlib.optimisation import Objective, Search
from simulario import looks
from simulario.charts import xy
from simulario.scene import Beat, Scene

TEMPERATURE = looks.series(1)


def annealing_scene(search: Search, f: Objective, temperatures: np.ndarray, *, swapped: bool = False) -> Scene:
    steps = search.steps
    path, value, y = steps["point"], steps["value"], steps["candidate"][1:]
    rise, u, accepted = steps["rise"][1:], steps["u"][1:], steps["accepted"][1:]
    free = rise >= 0 if swapped else rise <= 0
    outcomes = [
        Beat("free", 2, when=free, caption="free_swapped" if swapped else None),
        Beat("lucky", 3, when=accepted, caption="lucky_swapped" if swapped else None),
        Beat("refused", 4),
    ]
    chance = np.exp(-np.minimum(np.abs(rise) / temperatures, 80))
    values = {"y": y, "rise": rise, "u": u, "chance": chance, "temperature": temperatures}
    pseudocode = "pseudocode_swapped" if swapped else "pseudocode_chain"
    scene = Scene(len(rise), [Beat("propose", 1), Beat("decide", variants=outcomes)], values, pseudocode=pseudocode)
    plane = with_minima(with_terrain(scene.panel("path", *square(f), equal=True), f), f)
    plane.at("decide").path(*xy(path), look=looks.DRAWS.but(width=1, opacity=0.35))
    plane.at("decide", keep=30).path(*xy(path))
    plane.at("propose", until="decide").arrows(*xy(path[:-1]), *xy(y), "proposal", looks.PROPOSAL)
    plane.at("refused").points(*xy(y), "rejected", looks.REJECTED.but(size=13))
    plane.at("decide").points(*xy(steps["best"]), "best", BEST).points(*xy(path), "current", looks.DRAWS.but(size=11))
    heights = scene.panel("heights", "step", "objective")
    heights.at("decide").trace(value, "current", looks.DRAWS.but(width=1.5)).trace(search.history[:, 0], "best", BEST)
    heights.at("propose").trace(temperatures, "temperature", TEMPERATURE)
    return scene
