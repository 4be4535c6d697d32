"""The plain way to build the Gaussian tail page, which the ratios are taken against:
st.slider, three st.plotly_chart, frozen scipy.stats, every point sent, n = 100,000."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from scipy import stats

DRAWS, THRESHOLD = 100_000, 4.5

rate = st.slider("rate", 0.2, 20.0, 1.0, 0.1)
p, q = stats.norm(), stats.expon(THRESHOLD, 1 / rate)
x = q.rvs(DRAWS, random_state=0)
weights = p.pdf(x) / q.pdf(x)
counts = np.arange(1, DRAWS + 1)
running = np.cumsum((x > THRESHOLD) * weights) / counts
grid = np.linspace(-3, THRESHOLD + 4, 400)

st.metric("estimate", f"{running[-1]:.4g}")
st.plotly_chart(go.Figure([go.Scatter(x=grid, y=each.pdf(grid)) for each in (p, q)]))
st.plotly_chart(go.Figure(go.Histogram(x=weights)))
st.plotly_chart(go.Figure(go.Scatter(x=counts, y=running), {"xaxis_type": "log"}))
