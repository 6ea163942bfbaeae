"""Where long work says how far it has come. The command line draws a bar from it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Report = Callable[[float], None]
"""Called with the share that is done, from 0 to 1."""


@contextmanager
def _unseen(title: str) -> Iterator[Report]:
    yield lambda share: None


bar: Callable[[str], AbstractContextManager[Report]] = _unseen
