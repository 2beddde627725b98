"""The first page, at the address /sweep."""

from runpy import run_path

from opfcore.paths import ROOT

run_path(str(ROOT / "app.py"))
