"""The GraSS style sheet.

Browser applies every rule whose labels a node has, in the sheet's order, so the last one wins. For
a label with no colour or no caption it appends a rule of its own, which would beat all of these.
So every class has both, and subclasses follow their parents.
"""

from kg.model.schema import CLASSES, Class, family_of
from kg.pictures.colours import FAMILY_COLOURS, INK, LINE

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


def style() -> str:
    root, *classes = sorted(CLASSES.values(), key=lambda cls: (len(cls.__mro__), cls.__name__))
    rules = {"node": _NODE, "relationship": _RELATIONSHIP}
    # For nodes that kg did not make. Saying a label twice gives it a second, earlier rule.
    rules |= {f"node.{cls.__name__}.{cls.__name__}": {"caption": "'{name}'"} for cls in classes}
    rules[f"node.{root.__name__}"] = _colours(root) | {"caption": "'{caption}'"}
    rules |= {f"node.{cls.__name__}": _colours(cls) for cls in classes}
    return "".join(_rule(selector, properties) for selector, properties in rules.items())


def _colours(cls: Class) -> dict[str, str]:
    return dict.fromkeys(("color", "border-color"), FAMILY_COLOURS[family_of(cls)])


def _rule(selector: str, properties: dict[str, str]) -> str:
    body = " ".join(f"{name}: {value};" for name, value in properties.items())
    return f"{selector} {{ {body} }}\n"
