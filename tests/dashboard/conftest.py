import pytest

from tests.dashboard.pages import Dashboard


@pytest.fixture
def dashboard(monkeypatch):
    return Dashboard(monkeypatch)
