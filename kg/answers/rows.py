"""Rows that can become a DataFrame."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from kg.errors import KgError

if TYPE_CHECKING:
    import pandas


class Rows(list[dict[str, Any]]):
    """A list of dicts, as `--format json` prints them."""

    def __init__(self, rows: Iterable[dict[str, Any]] = (), columns: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(self[0]) if self else list(columns)

    def to_pandas(self) -> "pandas.DataFrame":
        try:
            import pandas
        except ImportError:
            raise KgError("to_pandas needs pandas; install kg with its `pandas` extra") from None
        return pandas.DataFrame(self, columns=self.columns)
