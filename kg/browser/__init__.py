"""Neo4j Browser, made at home in this graph: a guide, a style, favourites and links."""

from kg.browser.opening import browse, install

__all__ = ["browse", "install"]
