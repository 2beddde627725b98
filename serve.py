"""What `opfcore app` runs: the pages of `app.py`, on a server that shows them sooner."""

from importlib import import_module

import streamlit as st
from starlette.middleware import Middleware

from opfcore.dashboard.plotly_file import EarlyPlotly
from opfcore.paths import ROOT
from opfcore.plots.theme import new_figure

# What the first visitor would otherwise wait for: our modules, and those that Plotly loads on use.
for module in ("frame", "views.sweep", "views.solve", "views.rank", "views.learn"):
    import_module(f"opfcore.dashboard.{module}")
new_figure().add_scatter().to_json()

app = st.App(ROOT / "app.py", middleware=[Middleware(EarlyPlotly)])
