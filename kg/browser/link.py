"""The address that opens Browser, with a lineage query in its editor."""

import logging
from textwrap import fill
from urllib.parse import quote, urlencode

from kg.answers.prepared import literal
from kg.answers.walk import LINEAGE_TYPES
from kg.pictures.trace import Trace
from kg.server import Address

log = logging.getLogger("kg")

MOST_STARTS = 150
"""The server refuses an address of more than 8 kB."""


def link(address: Address, trace: Trace | None) -> str:
    """It holds uids, but no password and no other text from the data."""
    arguments = {"dbms": address.bolt.replace("://", f"://{address.username}@")}
    if trace:
        arguments |= {"cmd": "edit", "arg": lineage_query(trace)}
    return f"{address.http}/browser/?{urlencode(arguments, safe=':/@,', quote_via=quote)}"


def lineage_query(trace: Trace) -> str:
    """One statement that draws the nodes and edges of a lineage."""
    starts = fill(", ".join(map(literal, _starts(trace))), 100, subsequent_indent="  ")
    return (
        f"MATCH (start:KgNode) WHERE start.uid IN [{starts}]\n"
        "MATCH path = (start)\n"
        f"  -[:{LINEAGE_TYPES}*0..]->(n)\n"
        "WHERE all(r IN relationships(path) WHERE r.indirect IS NULL)\n"
        "WITH DISTINCT n\n"
        "RETURN n, [(n)-[r]->() WHERE r.indirect IS NULL | r] AS links"
    )


def _starts(trace: Trace) -> list[str]:
    """The object and, for a file, a Timeline or a planned market, what it holds."""
    followed = LINEAGE_TYPES.split("|")
    held = sorted({edge["to"] for edge in trace["edges"] if edge["type"] not in followed})
    if len(held) > MOST_STARTS:
        log.warning(
            "The query starts from only %d of the objects that this holds. "
            "`kg lineage --limit 0` has them all.",
            MOST_STARTS,
        )
    return [trace["root"], *held[:MOST_STARTS]]
