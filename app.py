"""The dashboard's entry, and its first page: `streamlit run app.py`."""

from opfcore.dashboard.frame import page
from opfcore.dashboard.views.sweep import sweep_view

page("sweep", sweep_view, headline="How much penalty makes a relaxation tight?")
