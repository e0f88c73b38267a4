"""What the Metropolis labs claim. tests/support/claims.py has the format."""

import numpy as np

from simlib import diagnostics
from tests.support.claims import computed, result


def lags_to_fade(outcome):
    """The first lag at which the first chain's autocorrelation is under 0.02."""
    return np.argmax(diagnostics.acf(outcome.run[0].draws[:, 0], 50) < 0.02)


QUOTED = {
    "metropolis/random-walk": {
        "scenario.well-tuned.note": {
            "44%": result("acceptance"),
            "ten lags": computed(lags_to_fade, within=0.4, says=10),
        },
        "quiz.acceptance.answer": {
            "36 000 draws kept": computed(lambda outcome: outcome.draws()["x"].size),
            "about 100": result("ess", within=0.6),
            "2.4, about 8000": result("ess", within=0.15, says=8000, scale=2.4),
        },
    },
}

MISTAKES = {
    "metropolis/random-walk": [
        ({"target": "normal", "start": "100", "burn_in": 0}, "start_kept"),
        ({"start": "100 100", "burn_in": 1}, "start_kept"),
        ({"n": 300}, ("high_rhat", "low_ess")),
    ],
}
