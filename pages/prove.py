"""The Close the gap page."""

from opfcore.dashboard.frame import page
from opfcore.dashboard.views.prove import prove_view

page("prove", prove_view, headline="Close the gap: prove the global optimum")
