"""Pictures of a trace (Mermaid, DOT, HTML) and of values (terminal). Each returns text."""

from kg.pictures.charts import plot
from kg.pictures.colours import FAMILY_COLOURS
from kg.pictures.diagrams import dot, mermaid
from kg.pictures.page import html

__all__ = ["FAMILY_COLOURS", "dot", "html", "mermaid", "plot"]
