"""The prepared queries in `cypher/`.

A file starts with comment lines: the question, then `$name (type): description` for each parameter.
The type is a class, whose uid is meant, or `text`, `time`, `date` or `role`; `optional` may follow
it. A column named `graph` is what Neo4j Browser draws. A line `With no rows: ...` makes an empty
answer an error.
"""

import re
from collections.abc import Mapping
from datetime import date, datetime
from difflib import get_close_matches
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from kg.errors import UsageError
from kg.series.times import iso

_PARAMETER = re.compile(r"\$(\w+) \((.*?)(, optional)?\): (.*)")
_NO_ROWS = "With no rows: "
_TOKEN = re.compile(r"//.*|'(?:\\.|[^'\\])*'|\$(\w+)")  # a comment, a string or a parameter


class Parameter(NamedTuple):
    type: str
    optional: bool
    description: str


class Prepared(NamedTuple):
    name: str
    question: str
    parameters: dict[str, Parameter]
    text: str
    if_no_rows: str | None
    """Why it is an error if there are no rows."""

    def for_browser(self, values: Mapping[str, Any]) -> str:
        """The query with its values written in. One that is needed but missing stays `$name`.

        Browser shows no result for a script, so a `:param` line before the query would not do.
        """
        written = {
            name: literal(values.get(name))
            for name, parameter in self.parameters.items()
            if values.get(name) is not None or parameter.optional
        }
        return _TOKEN.sub(lambda token: written.get(token[1], token[0]), self.text)


@cache
def all_prepared() -> dict[str, Prepared]:
    package = Path(__file__).parents[1]
    folder = package / "cypher" if (package / "cypher").is_dir() else package.parent / "cypher"
    return {path.stem: _read(path) for path in sorted(folder.glob("*.cypher"))}


def listing() -> list[dict[str, Any]]:
    return [
        {
            "name": q.name,
            "question": q.question,
            "parameters": {name: p.description for name, p in q.parameters.items()},
        }
        for q in all_prepared().values()
    ]


def prepared(name: str) -> Prepared:
    queries = all_prepared()
    wanted = name.removesuffix(".cypher").replace("_", "-")
    if wanted not in queries:
        close = get_close_matches(wanted, queries, n=1)
        hint = f"did you mean {close[0]}?" if close else "`kg query` lists them"
        raise UsageError(f"there is no prepared query {name!r}; {hint}")
    return queries[wanted]


def _read(path: Path) -> Prepared:
    text = path.read_text(encoding="utf-8")
    header = [
        line[2:].strip()
        for line in takewhile(lambda line: line.startswith("//"), text.splitlines())
    ]
    parameters = {
        m[1]: Parameter(m[2], bool(m[3]), m[4]) for m in map(_PARAMETER.fullmatch, header) if m
    }
    errors = (line.removeprefix(_NO_ROWS) for line in header if line.startswith(_NO_ROWS))
    return Prepared(path.stem, header[0], parameters, text, next(errors, None))


def literal(value: Any) -> str:
    """A value as Cypher text. All but plain characters are escaped, so text stays text anywhere."""
    if value is None or isinstance(value, bool | int | float):
        return "null" if value is None else str(value).lower()
    if isinstance(value, datetime):
        return f"datetime('{iso(value)}')"
    if isinstance(value, date):
        return f"date('{value}')"
    # Cypher reads \u escapes before anything else, so quotes and backslashes need their own.
    escaped = (
        str(value)
        .replace("\\", "\\\\")
        .replace("'", "\\'")
        .replace("\n", "\\n")
        .replace("\r", "\\r")
    )
    return "'" + re.sub(r"[\x00-\x1f\x7f-\x9f&#;]", lambda m: f"\\u{ord(m[0]):04x}", escaped) + "'"
