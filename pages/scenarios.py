"""The Scenarios page."""

from opfcore.dashboard.frame import page
from opfcore.dashboard.views.scenarios import scenarios_view

page("scenarios", scenarios_view, headline="What if the load changes, or a line fails?")
