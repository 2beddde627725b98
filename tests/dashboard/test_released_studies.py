"""A study saved in any released format opens whole. Add a file for a new format; never edit one."""

import gzip
import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from opfcore.dashboard.navigation import PAGES
from opfcore.dashboard.work import pool
from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.paths import ROOT
from opfcore.storage.study import VERSION


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_page_finds_its_results_in_the_file(version, monkeypatch):
    monkeypatch.setattr(pool, "_shared", [pool.Pool(TaskQueue(), workers=0)])
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest replaces it
    file = Path(__file__).with_name(f"study-format-{version}.json.gz")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params["case"] = "none yet"
    app.run()
    app.file_uploader(key="study_file").upload("old.json", gzip.decompress(file.read_bytes())).run()
    for name, page in PAGES.items():
        app.query_params = dict(app.session_state["view"])
        app.switch_page(page.script).run()
        tab_jobs = app.session_state["tab_jobs"]
        entries = [entry for job in tab_jobs.on_page() for entry in job.entries]
        assert tab_jobs.page == name and entries and not app.error and not app.exception
        assert [entry.name for entry in entries if entry.key not in tab_jobs.restored] == []
