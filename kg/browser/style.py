"""The GraSS style sheet.

Browser applies every rule whose labels a node has, in the sheet's order, so the last one wins. For
a label with no colour or no caption it appends a rule of its own, which would beat all of these.
So every class has both, and subclasses follow their parents.
"""

from kg.model.base import MARKS
from kg.model.internal import KgInternal, ObjectVersion
from kg.model.schema import STORED_CLASSES, Class, family_of
from kg.pictures.colours import FAMILY_COLOURS, INK, LINE, STATUS_COLOURS, tint

# Larger nodes would hold longer captions, but Browser's layout then tangles.
_NODE = {
    "diameter": "80px",
    "border-width": "2px",
    "font-size": "9px",
    "text-color-internal": "#ffffff",
}
_RELATIONSHIP = {
    "color": LINE,
    "shaft-width": "1px",
    "font-size": "7px",
    "padding": "3px",
    "text-color-external": INK,
    "text-color-internal": "#ffffff",
    "caption": "'<type>'",
}


MARK_COLOURS = {"Stale": "#f79009", "Replaced": "#c5ccd7", "Cancelled": "#f04438"}
"""Of the ring around a node. They are bright, so as to stand out against each family's colour."""


def style() -> str:
    root, *classes = sorted(STORED_CLASSES.values(), key=lambda c: (len(c.__mro__), c.__name__))
    rules = {"node": _NODE, "relationship": _RELATIONSHIP}
    # Saying a label twice gives it a second, earlier rule: for a mark's own chip in the legend,
    # and for nodes that kg did not make.
    for mark in MARKS:
        rules[f"node.{mark}.{mark}"] = {
            "color": STATUS_COLOURS[mark.lower()],
            "caption": "'{name}'",
        }
    rules |= {f"node.{cls.__name__}.{cls.__name__}": {"caption": "'{name}'"} for cls in classes}
    rules[f"node.{root.__name__}"] = _looks(root) | {"caption": "'{caption}'"}
    rules |= {f"node.{cls.__name__}": _looks(cls) for cls in classes}
    for mark in reversed(MARKS):  # what is stale and replaced in part shows as stale
        rules[f"node.{mark}"] = {"border-color": MARK_COLOURS[mark], "border-width": "8px"}
    return "".join(_rule(selector, properties) for selector, properties in rules.items())


def _looks(cls: Class) -> dict[str, str]:
    """kg's own records are pale, and those that stand for no object are small too."""
    colour = FAMILY_COLOURS["series" if cls is ObjectVersion else family_of(cls)]
    if not issubclass(cls, KgInternal):
        return {"color": colour, "border-color": colour}
    size = _NODE["diameter"] if cls is ObjectVersion else "50px"
    return {
        "color": tint(colour),
        "border-color": colour,
        "text-color-internal": INK,
        "diameter": size,
    }


def _rule(selector: str, properties: dict[str, str]) -> str:
    body = " ".join(f"{name}: {value};" for name, value in properties.items())
    return f"{selector} {{ {body} }}\n"
