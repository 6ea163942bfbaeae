"""Rows that can become a DataFrame."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas

R = TypeVar("R", bound=Mapping[str, Any])


class Rows(list[R]):
    """A list of dicts, as `--format json` prints them."""

    def __init__(self, rows: Iterable[R] = (), columns: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(self[0]) if self else list(columns)

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self, columns=self.columns)
