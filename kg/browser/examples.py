"""Values with which the prepared queries have something to say about the demo."""

from pathlib import Path

from kg import model
from kg.model.schema import Class
from kg.readers import DOCUMENT_XML
from kg.readers.source import Source
from kg.readers.text import Input

NOT_IN_DEMO = {
    "day-ahead-vs-real-time": "CAISO prices",
    "outages-in-force": "outages",
    "reserve-prices": "CAISO prices",
    "unresolved": "unresolved references",
}
"""What the demo lacks, by the query that would need it."""


def examples() -> dict[str, dict[str, str]]:
    """Parameters by query. Uids are worked out as a load would, so they follow the demo."""
    settlement = model.Series.uid_for("settlement-0314")
    readings = _uids_in("meter-readings-1.xml")
    return {
        "bid-life": {"bid": "BID-1"},
        "connection": {"from": settlement, "to": model.Organisation.uid_for("tindevik")},
        "downstream": {"object": model.MarketRun.uid_for("da-0314-run1")},
        "parts": {"series": settlement},
        "revisions": {"document": readings[model.MarketDocument]},
        "run-inputs-and-results": {"run": model.MarketRun.uid_for("da-0314-run2")},
        "upstream": {"object": settlement},
        "values-in-force": {"timeline": readings[model.Timeline]},
        "wholes": {"series": model.Series.uid_for("energy-revenue-0314")},
    }


def _uids_in(name: str) -> dict[Class, str]:
    """A uid of each class in one of the demo's documents."""
    path = Path(__file__).parents[1] / "demo" / name
    source = Source(name, path.stat().st_size, lambda: path.open("rb"), True)
    parts = DOCUMENT_XML.read(Input(source))
    return {node.cls: node.uid for records in parts for node in records.nodes.values()}
