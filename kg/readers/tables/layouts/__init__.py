"""Layouts: those that ship, those that a knowledge base keeps, and which may fit a file."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypedDict

import yaml

from kg.errors import InputError, NotFoundError
from kg.readers.nested import parse_yaml
from kg.readers.records import Records
from kg.readers.source import Source
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.layouts.parsing import layout_from
from kg.readers.tables.layouts.patterns import captured, columns_like, is_optional, is_pattern
from kg.readers.tables.sheet import letters
from kg.readers.text import Input

ACROSS = ("heading", "value")
"""The two columns that take the place of those whose headings are times."""


@lru_cache(maxsize=256)
def parse_layouts(text: str) -> tuple[Layout, ...]:
    """The layouts of a YAML text, with `---` between them."""
    layouts = tuple(layout_from(stated) for stated in parse_yaml(text) if stated is not None)
    if not layouts:
        raise InputError("it holds no layout")
    return layouts


@cache
def shipped() -> dict[str, tuple[Layout, ...]]:
    """By publisher, which is the name of their file."""
    found = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".yaml"): parse_layouts(path.read_text("utf-8"))
        for path in found
        if path.name.endswith(".yaml")
    }


def known(kept: Sequence[str]) -> list[Layout]:
    """The kept layouts, then the shipped ones. The first of a name hides the others."""
    layouts: dict[str, Layout] = {}
    for group in (*map(parse_layouts, kept), *shipped().values()):
        layouts |= {one.name: one for one in group if one.name not in layouts}
    return list(layouts.values())


class LayoutRow(TypedDict):
    name: str
    about: str
    source: str
    """The publisher of one that ships, or the file of one that is kept."""


def listing(kept: Mapping[str, str]) -> list[LayoutRow]:
    groups = {path: parse_layouts(text) for path, text in kept.items()} | shipped()
    return [
        LayoutRow(name=layout.name, about=layout.about, source=source)
        for source, group in groups.items()
        for layout in group
    ]


def text_of(given: str, kept: Sequence[str]) -> str:
    """The text of a layout's file, of the layout with that name, or of a publisher's layouts."""
    named = {layout.name: [layout] for layout in known(kept)}
    if not os.path.isfile(path := Path(given).expanduser()):  # noqa: PTH113 - which never raises
        for name, group in (named | shipped()).items():
            if letters(name) == letters(given):
                return as_yaml(group)
        close = get_close_matches(given, named, n=1)
        hint = f"did you mean {close[0]}?" if close else "`kg layout` lists them"
        raise NotFoundError(f"there is no file and no layout called {given!r}; {hint}")
    try:
        text = Input(Source(given, path.stat().st_size, lambda: path.open("rb"))).whole()
        parse_layouts(text)
    except InputError as error:
        raise InputError(error.cause, error.place, given) from None
    return text


def candidates(file: Input) -> list[Layout]:
    """The layouts that the user gave, else the known ones, as far as the file's start allows."""
    if file.options.layout:
        given = parse_layouts(file.options.layout)
        return [layout for layout in given if _matches(layout, file)] or list(given)
    allowed = (layout for layout in known(file.options.kept_layouts) if _matches(layout, file))
    # With no header to go by, a layout has to say how its files are known.
    return [one for one in allowed if not one.headings or one.match_file or one.match_text]


def _matches(layout: Layout, file: Input) -> bool:
    if layout.tags and not {layout.tags.header, layout.tags.row} <= _first_cells(file.head):
        return False
    if layout.match_file and captured(layout.match_file, file.source.name) is None:
        return False
    texts = layout.match_text.split(" | ") if layout.match_text else []
    return not texts or any(captured(f"*{text}*", file.head[:2000]) is not None for text in texts)


@lru_cache(maxsize=1)
def _first_cells(text: str) -> frozenset[str]:
    return frozenset(re.findall(r'(?m)^"?([^",;\t|\n]{1,20})"?[,;\t|]', text))


def lacking(layout: Layout, headings: Sequence[str]) -> list[str]:
    """The columns that a layout needs and a table does not have."""
    headings = [*headings, *layout.fields, *(ACROSS if layout.across else ())]
    values = [value.column for value in layout.values]
    needed = [*layout.columns, *(column for column in values if not is_pattern(column))]
    absent = [c for c in needed if not is_optional(c) and not columns_like(c, headings)]
    return absent or ([] if any(columns_like(c, headings) for c in values) else values)


def is_layout(file: Input) -> bool:
    """Whether YAML is a layout. An objects file has only class names at its top."""
    top = re.findall(r"""(?m)^["']?(\w+)["']? *:""", file.head)
    return bool({"time", "values"} & set(top)) and ("name" in top or {"time", "values"} <= set(top))


def read_layouts(file: Input) -> Iterator[Records]:
    """A knowledge base keeps a layout as the text of its file."""
    text = file.whole()
    names = ", ".join(layout.name for layout in parse_layouts(text))
    yield Records(about_file={"layout": text, "description": f"Layout: {names}"})


class _Dumper(yaml.SafeDumper):
    """Writes every scalar as the text that it is, since that is how layouts are read."""

    yaml_implicit_resolvers = {  # noqa: RUF012 - PyYAML's own attribute
        first: [(tag, form) for tag, form in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }


def as_yaml(layouts: Sequence[Layout]) -> str:
    documents = [_plain({"name": layout.name} | layout.stated) for layout in layouts]
    return yaml.dump_all(
        documents,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(member) for key, member in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else value
