"""The two arrows of a Langevin step."""

import numpy as np

from pages.shared.chain_scene import LONGEST, ChainScene
from simlib.mcmc import Chain
from simulario import looks

DRIFT = looks.series(4).but(dash="solid", width=3.5)
NOISE = looks.PROPOSAL.but(dash="dot", width=3.5)


def langevin_values(chain: Chain) -> dict[str, np.ndarray]:
    return {"drift": chain.steps["drift"][:LONGEST], "noise": chain.steps["noise"][:LONGEST]}


def add_drift_and_noise(show: ChainScene, chain: Chain, h: float) -> None:
    """The drift leaves the current point, and the noise leaves the drift's tip. In 1-D the drift is drawn level."""
    here = show.path[:-1]
    centre = here + chain.steps["drift"][:LONGEST]
    start, end = show.place(here), show.place(centre + chain.steps["noise"][:LONGEST])
    if show.f.dimension == 2:
        middle = show.place(centre)
        show.stage.at("noise").ellipses(*middle, h * np.eye(2), None, NOISE.but(width=1), radii=(1,), fill=0.08)
    else:
        middle = centre[:, 0], start[1]
    show.stage.at("drift").arrows(*start, *middle, "drift", DRIFT, fit=False)
    show.stage.at("noise").arrows(*middle, *end, "noise", NOISE, fit=False)
