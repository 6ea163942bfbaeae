"""These tests start servers of their own, and only ever in temporary folders."""

import pytest

from kg.server import LocalServer


@pytest.fixture(autouse=True)
def _own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("KG_HOME", str(tmp_path / "home"))


@pytest.fixture
def unstarted(tmp_path):
    """The server of an empty KG_HOME."""
    server = LocalServer(tmp_path / "home")
    yield server
    server.stop()
