"""One object with its links, and the counts of all."""

from collections import Counter

from kg import model
from kg.answers.search import Found, with_outlines
from kg.model.base import MARKS
from kg.model.internal import ObjectVersion
from kg.model.schema import CLASSES, Class, slot_for
from kg.readers.records import Properties
from kg.series.spans import moment_or_none
from kg.store.connection import Transaction
from kg.store.objects import OBJECT, Object, as_object
from kg.store.subject import Subject

LINKS_PER_SLOT = 100


def stated_attributes(cls: Class, properties: Properties) -> Properties:
    """A node's properties without those that only serve kg's own look-ups."""
    hidden = {name for name, attribute in cls.attributes().items() if attribute.internal} | {"uid"}
    return {key: value for key, value in sorted(properties.items()) if key not in hidden}


class ShownLink(Object):
    slot: str
    type: str | None
    direction: str
    role: str | None
    status: str | None
    reason: str | None


class Shown(Found):
    attributes: Properties
    links: list[ShownLink]
    linkCounts: dict[str, int]


def show(tx: Transaction, subject: Subject) -> Shown:
    (found,) = with_outlines(tx, [subject.object])
    if subject.uid not in subject.uids:  # a zip, a folder, or the executions of a job
        members = tx.lists(f"MATCH (n:KgNode {{uid: row}}) RETURN {OBJECT}", subject.current)
        links = [
            ShownLink(
                **as_object(member),
                slot="member",
                type=None,
                direction="in",
                role=None,
                status=None,
                reason=None,
            )
            for member in members
        ]
        return Shown(**found, attributes={}, links=links, linkCounts={"member": len(links)})
    (properties,) = tx.column("MATCH (n:KgNode {uid: $uid}) RETURN properties(n)", uid=subject.uid)
    groups = tx.run(
        f"""
        MATCH (this:KgNode {{uid: $uid}})-[r]-(n:KgNode)
        WHERE NOT n:KgInternal AND type(r) <> 'STALE_VIA'
        WITH r, n, startNode(r) = this AS outgoing ORDER BY n.start, n.caption, n.uid
        WITH type(r) AS type, outgoing, labels(n) AS labels, collect([r, n]) AS links
        RETURN type, outgoing, size(links) AS count, COLLECT {{
          UNWIND links[..$most] AS link WITH link[0] AS r, link[1] AS n
          RETURN [r {{.role, .status, .reason, .inferredBy}}, {OBJECT}]
        }} AS links
        ORDER BY outgoing DESC, type
        """,
        uid=subject.uid,
        most=LINKS_PER_SLOT,
    )
    links, counts = [], Counter[str]()
    for group in groups:
        for edge, values in group["links"]:
            other = as_object(values)
            other_class = CLASSES.get(other["class"], model.ExternalObject)
            slot = (
                slot_for(subject.cls, group["type"], group["outgoing"], other_class)
                or group["type"]
            )
            direction = "out" if group["outgoing"] else "in"
            other["inferredBy"] = edge.pop("inferredBy")
            links.append(
                ShownLink(
                    **other,
                    role=edge["role"],
                    status=edge["status"],
                    reason=edge["reason"],
                    slot=slot,
                    type=group["type"],
                    direction=direction,
                )
            )
        counts[slot] += group["count"]
    attributes = stated_attributes(subject.cls, properties)
    if subject.is_a(ObjectVersion):
        times = {"writtenAt": properties["at"], "knownAt": moment_or_none(properties["knownFrom"])}
        attributes |= {slot: time for slot, time in times.items() if time}
    return Shown(**found, attributes=attributes, links=links, linkCounts=dict(counts))


def stats(tx: Transaction) -> dict[str, dict[str, int]]:
    classes = tx.run(
        """
        MATCH (n:KgNode) WHERE NOT n:KgStore AND NOT n:KgInternal
        WITH labels(n) AS labels, count(*) AS nodes
        UNWIND labels AS name WITH name, nodes WHERE NOT name IN $marks
        RETURN name, sum(nodes) AS count ORDER BY name
        """,
        marks=MARKS,
    )
    types = tx.run(
        """
        MATCH (a:KgNode)-[r]->(b:KgNode) WHERE NOT a:KgInternal AND NOT b:KgInternal
          AND type(r) <> 'STALE_VIA'
        RETURN type(r) AS name, count(*) AS count ORDER BY name
        """
    )
    return {
        "classes": {row["name"]: row["count"] for row in classes},
        "relationships": {row["name"]: row["count"] for row in types},
    }
