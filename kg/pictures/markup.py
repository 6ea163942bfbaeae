"""Build HTML and SVG in which a plain string is always text."""

from collections.abc import Iterable
from html import escape

from kg.pictures.text import visible


class Markup(str):
    """A string that is markup already."""


def join(parts: Iterable[str | None]) -> Markup:
    """Concatenate, escaping whatever is not Markup and leaving out None."""
    return Markup(
        "".join(
            part if isinstance(part, Markup) else escape(visible(part))
            for part in parts
            if part is not None
        )
    )


def tag(name: str, *children: str | None, **attributes: str | float | None) -> Markup:
    """An element. `class_` gives the attribute `class`, and `data_to` gives `data-to`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{join(children)}</{name}>")


def _value(value: str | float) -> str:
    return escape(visible(value)) if isinstance(value, str) else str(round(value, 1))
