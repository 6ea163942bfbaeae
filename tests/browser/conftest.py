import pytest

from kg import KnowledgeBase, story


@pytest.fixture(scope="module")
def demo(local_server):
    """The demo on the local server, which is the one that has a Browser."""
    with KnowledgeBase(home=local_server.home) as base:
        base.unload(all=True)
        story.play(base)
        yield base
