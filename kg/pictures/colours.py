"""The colours that every picture, and the Neo4j Browser style, share."""

FAMILY_COLOURS = {
    "series": "#2563b8",
    "document": "#0d7f78",
    "party": "#b8548f",
    "market": "#6f51c2",
    "run": "#557f1a",
    "file": "#8c6a43",
    "other": "#667085",
}
"""The colour of each family of classes. All are dark enough to carry white text."""

STATUS_COLOURS = {"replaced": "#475467", "cancelled": "#b42318", "stale": "#b54708"}
INK = "#1d2939"
LINE = "#667085"


def tint(colour: str) -> str:
    """A pale form of a colour, to put dark text on."""
    return "#" + bytes(255 - (255 - part) // 10 for part in bytes.fromhex(colour[1:])).hex()
