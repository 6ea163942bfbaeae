"""Opening what a release has stored."""

from contextlib import contextmanager

import pytest

from kg import KnowledgeBase
from kg.server import LocalServer

FORMS = [pytest.param("database.kgbackup", marks=pytest.mark.servers), "export.ttl"]


@contextmanager
def opened(file, request, folder):
    if file.suffix == ".ttl":
        base = request.getfixturevalue("kb")
        assert not base.load(file)["refused"]
        yield base
        return
    server = LocalServer(folder / "home")
    try:
        server.restore(file)
        with KnowledgeBase(home=server.home) as base:
            yield base
    finally:
        server.stop()
