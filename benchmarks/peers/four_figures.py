"""The default Metropolis run, with every draw sent in four separate Plotly figures and no diagnostics."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from simlib import diagnostics, mcmc, targets

value = st.slider("Step", 1, 100, 10)
f, rng = targets.named("two-hills"), np.random.default_rng(1)
x = np.array(
    [mcmc.random_walk(f.log_density, f.start, 10_000, scale=value / 10, rng=rng).draws[:, 0] for _ in range(4)]
)
figures = [
    [go.Histogram(x=x.ravel())],
    [go.Scatter(y=chain) for chain in x],
    [go.Scatter(y=means) for means in diagnostics.running_mean(x)],
    [go.Scatter(y=diagnostics.acf(chain, 100)) for chain in x],
]
for column, traces in zip(st.columns(2) * 2, figures, strict=True):
    column.plotly_chart(go.Figure(traces, {"title": {"text": f"value {value}"}, "height": 300}))
