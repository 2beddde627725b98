"""Tabs draw in threads of their own, so none may meet a library that another is still importing."""

import subprocess
import sys


def test_what_plotly_looks_for_is_whole_before_any_page_is_drawn():
    program = "import sys, opfcore.dashboard.frame; sys.modules['pandas'].Series"
    subprocess.run([sys.executable, "-c", program], check=True)
