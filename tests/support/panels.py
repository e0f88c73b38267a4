"""Finds a figure's panels and layers by their keys."""

import numpy as np

from tests.support.drawn import key


def panel_of(outcome, title):
    (panel,) = [panel for panel in outcome.figure.panels if key(panel.title) == title]
    return panel


def layers(outcome, title, label):
    return [layer for layer in panel_of(outcome, title).layers if key(layer.label) == label]


def xy(outcome, title, label, index=0):
    """The x and the y of a layer, as two rows."""
    data = layers(outcome, title, label)[index].data
    return np.array([data["x"], data["y"]])


def heights(outcome, title, label):
    """The middles and the heights of the bars of a histogram drawn as an outline."""
    x, y = xy(outcome, title, label)
    flat = np.flatnonzero(np.diff(x) > 0)
    return (x[flat] + x[flat + 1]) / 2, y[flat]


def data_of(outcome, title, label):
    """The coordinates of each layer with this label."""
    return [layer.data for layer in layers(outcome, title, label)]


def data_of_kind(outcome, title, kind, label=None):
    return [layer.data for layer in layers(outcome, title, label) if layer.kind == kind]
