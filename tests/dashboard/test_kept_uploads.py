"""The uploads of a class outlive reloads, within a stated memory."""

import tracemalloc
from collections import OrderedDict

import pytest

import opfcore
from opfcore.dashboard import uploads


@pytest.fixture
def upload(monkeypatch):
    """From a new tab, which is returned."""
    monkeypatch.setattr(uploads, "_kept", OrderedDict())

    def in_new_tab(case):
        tab = uploads.Uploads()
        monkeypatch.setattr(uploads, "tab_uploads", lambda: tab)
        uploads.keep(tab.cases, "upload:mine", case)
        return tab

    return in_new_tab


def test_the_counted_size_is_the_memory_taken(upload):
    original = opfcore.load_case("case300")
    tracemalloc.start()
    cases = [original.copy() for _ in range(60)]
    tabs = [upload(case) for case in cases if case.fingerprint]
    held = tracemalloc.get_traced_memory()[0]
    # Counting what is freed leaves out imports, and whatever other threads have allocated.
    cases.clear()
    for tab in tabs:
        tab.cases.clear()
    freed = held - tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert list(uploads._kept.values()) == tabs
    assert 0.9 * freed < sum(tab.size for tab in tabs) < 1.5 * freed


def test_one_huge_upload_displaces_no_classmate(upload, monkeypatch):
    small, huge = opfcore.load_case("case9"), opfcore.load_case("case300")
    tabs = [upload(small) for _ in range(uploads.SURE_TABS - 1)]
    monkeypatch.setattr(uploads, "MOST_BYTES", uploads.SURE_TABS * tabs[0].size)
    assert upload(huge).cases
    assert list(uploads._kept.values()) == tabs


def test_later_tabs_displace_the_oldest(upload, monkeypatch):
    case = opfcore.load_case("case9")
    monkeypatch.setattr(uploads, "MOST_BYTES", uploads.SURE_TABS * upload(case).size)
    tabs = [upload(case) for _ in range(100)]
    assert list(uploads._kept.values()) == tabs[-uploads.SURE_TABS :]


def test_sixty_tabs_each_get_their_own_upload_back(monkeypatch):
    def open_tab(key=None):
        """A new session, whose browser answers with the key that it has kept."""
        monkeypatch.setattr(
            uploads.st, "session_state", {uploads._KEEPER: {"answer": {"key": key}}}
        )
        uploads._answered()
        return uploads.tab_uploads()

    monkeypatch.setattr(uploads, "_kept", OrderedDict())
    uploaded = {}
    for _ in range(60):
        tab, case = open_tab(), opfcore.load_case("case300")
        uploads.keep(tab.cases, "upload:mine", case)
        uploaded[tab.key] = case
    assert len(uploaded) == 60
    assert all(open_tab(key).cases["upload:mine"] is case for key, case in uploaded.items())
