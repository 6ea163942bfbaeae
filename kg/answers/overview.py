"""One object with its links, and the counts of all."""

from collections import Counter

from kg import model
from kg.model.schema import CLASSES, Class, slot_for
from kg.readers.records import Properties
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, as_object
from kg.store.subject import Subject

LINKS_PER_SLOT = 100


def stated_attributes(cls: Class, properties: Properties) -> Properties:
    """A node's properties without those that only serve kg's own look-ups."""
    hidden = {name for name, attribute in cls.attributes().items() if attribute.internal} | {"uid"}
    return {key: value for key, value in sorted(properties.items()) if key not in hidden}


def show(tx: Transaction, subject: Subject) -> Row:
    if subject.uid not in subject.uids:  # a zip or a folder
        members = tx.each(
            f"MATCH (n:KgNode {{uid: row}}) RETURN {OBJECT} AS object", subject.current
        )
        links = [
            as_object(m["object"])
            | {"slot": "member", "type": None, "direction": "in", "role": None}
            for m in members
        ]
        return subject.object | {
            "attributes": {},
            "links": links,
            "linkCounts": {"member": len(links)},
        }
    (properties,) = tx.column("MATCH (n:KgNode {uid: $uid}) RETURN properties(n)", uid=subject.uid)
    groups = tx.run(
        f"""
        MATCH (this:KgNode {{uid: $uid}})-[r]-(n:KgNode)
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
            links.append(
                other | edge | {"slot": slot, "type": group["type"], "direction": direction}
            )
        counts[slot] += group["count"]
    attributes = stated_attributes(subject.cls, properties)
    return subject.object | {"attributes": attributes, "links": links, "linkCounts": dict(counts)}


def stats(tx: Transaction) -> dict[str, dict[str, int]]:
    classes = tx.run(
        """
        MATCH (n:KgNode) WHERE NOT n:KgStore WITH labels(n) AS labels, count(*) AS nodes
        UNWIND labels AS name RETURN name, sum(nodes) AS count ORDER BY name
        """
    )
    types = tx.run(
        "MATCH (:KgNode)-[r]->(:KgNode) RETURN type(r) AS name, count(*) AS count ORDER BY name"
    )
    return {
        "classes": {row["name"]: row["count"] for row in classes},
        "relationships": {row["name"]: row["count"] for row in types},
    }
