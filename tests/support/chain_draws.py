"""Finds the parts of a figure that the Gibbs and Bayesian tests compare with values of their own."""

import numpy as np
import pytest

from simlib import diagnostics
from tests.support.drawn import histogram_of, key


def panels(outcome, title):
    return [panel for panel in outcome.figure.panels if key(panel.title) == title]


def layer(panel, label, kind=None):
    """The x and y of the one layer with this label."""
    (found,) = [layer for layer in panel.layers if key(layer.label) == label and kind in (None, layer.kind)]
    return found.data["x"], found.data["y"]


def kept(chains, burn_in=10, thin=1):
    """Shaped (chain, draw, coordinate)."""
    return np.array([chain.draws[len(chain.draws) * burn_in // 100 :: thin] for chain in chains])


def assert_mean_of(result, draws):
    assert result.estimate == pytest.approx(draws.mean())
    assert result.std_error == pytest.approx(diagnostics.mcse_mean(draws))


def assert_histogram_of(panel, draws):
    edges, areas = histogram_of(panel)
    assert np.diff(areas) == pytest.approx(np.histogram(draws, edges)[0] / draws.size, abs=3 / draws.size)


def assert_trace_of(panel, paths):
    lines = [layer for layer in panel.layers if layer.kind == "line" and not layer.unbounded]
    for line, path in zip(lines, paths, strict=True):
        assert line.data["y"] == pytest.approx(path[line.data["x"].astype(int) - 1])


def assert_shrinkage(panel, raw, draws):
    """Rings at `raw`, dots at the means of `draws`, shaped (chain, draw, group), and bars that hold 90% of them."""
    table = draws.reshape(-1, len(raw))
    assert layer(panel, "raw")[1] == pytest.approx(raw)
    assert layer(panel, "posterior_mean")[1] == pytest.approx(table.mean(axis=0))
    ends = layer(panel, "interval")[1]
    low, high = ends[np.isfinite(ends)].reshape(-1, 2).T
    assert [(table < low).mean(), (table > high).mean()] == pytest.approx([0.05, 0.05], abs=0.008)
