"""The Compare page."""

from opfcore.dashboard.frame import page
from opfcore.dashboard.views.compare import compare_view

page(
    "compare", compare_view, headline="What does a stronger relaxation buy, and what does it cost?"
)
