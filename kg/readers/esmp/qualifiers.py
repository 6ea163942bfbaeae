"""Elements named `role_Class.attribute` become links to areas, parties, units and the like."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from kg import codes, model
from kg.model.properties import MAX_INDEXED_LENGTH, Code
from kg.model.schema import Class, cached
from kg.readers import graph
from kg.readers.esmp.tree import Facts
from kg.records import Node, Records

_MASTER_DATA: tuple[Class, ...] = (
    model.Domain,
    model.MarketParticipant,
    model.RegisteredResource,
    model.MarketEvaluationPoint,
)
_SMALL: tuple[Class, ...] = (
    model.AttributeInstanceComponent,
    model.Auction,
    model.ConstraintDuration,
    model.DateAndOrTime,
    model.FlowDirection,
    model.MarketObjectStatus,
    model.MktPSRType,
    model.Price,
    model.Quantity,
    model.Reason,
    model.Unit,
)
_CLASSES = {cls.__name__.lower(): cls for cls in _MASTER_DATA + _SMALL}
_PARTY_EDGES = {"sender": "SENT_BY", "receiver": "SENT_TO"}
_ROLE = "marketRole.type"

Stated = tuple[tuple[str, str], ...]


@cached
def qualifier_of(prefix: str) -> tuple[Class | None, str | None]:
    """The class and the role in a prefix such as `in_Domain` or `price_Measure_Unit`."""
    role, _, name = re.sub(r"\[\d+\]$", "", prefix).rpartition("_")
    return _CLASSES.get(name.lower()), re.sub(r"_Measure(ment)?$", "", role) or None


def link_qualifiers(records: Records, cls: Class, uid: str, facts: Facts) -> Facts:
    """Link a node to all that its facts name, and return the facts that no link holds."""
    groups: dict[str, Facts] = {}
    for key, fact in facts.items():
        prefix, _, attribute = key.partition(".")
        if attribute and qualifier_of(prefix)[0]:
            groups.setdefault(prefix, {})[attribute] = fact
    rest, linked = dict(facts), set()
    for prefix, group in groups.items():
        target, role = qualifier_of(prefix)
        assert target
        if not (end := cls.associations().get(target.__name__)):
            continue
        held = set(group)
        instances = list(_instances(group))
        for stated in instances:
            node, used = _node(target, stated)
            held -= {attribute for attribute, _ in stated} - used
            if node is None:
                continue
            records.add(node)
            edge = end.type, role
            if target is model.MarketParticipant and (code := dict(stated).get(_ROLE)):
                graph.add_role(records, node, code)
            if (
                cls is model.MarketDocument
                and target is model.MarketParticipant
                and role in _PARTY_EDGES
            ):
                edge = _PARTY_EDGES[str(role)], dict(stated).get(_ROLE)
                held |= {_ROLE} & set(group)
            if (edge, node.uid) not in linked:
                linked.add((edge, node.uid))
                records.link(uid, edge[0], node.uid, role=edge[1])
        # Lists keep in step with each other, so they stay or go together.
        if len(instances) == 1 or (instances and held == set(group)):
            for attribute in held:
                del rest[f"{prefix}.{attribute}"]
    return rest


def _instances(group: Facts) -> Iterator[Stated]:
    """What each of the objects behind one prefix states."""
    lists = [fact for fact in group.values() if isinstance(fact, list)]
    if len(lists) == len(group) and len({len(fact) for fact in lists}) == 1:
        for row in zip(*lists, strict=True):
            yield tuple((name, text) for name, text in zip(group, row, strict=True) if text)
    else:
        yield tuple((name, fact if isinstance(fact, str) else "") for name, fact in group.items())


@cached
def _node(cls: Class, stated: Stated) -> tuple[Node | None, frozenset[str]]:
    """The node for what is stated, and the attributes that it holds for good."""
    values: dict[str, Any] = {}
    for name, text in stated:
        attribute = cls.attributes().get(name)
        if text and attribute and name not in ("uid", "inferredBy") and not attribute.internal:
            with suppress(ValueError):  # what does not fit stays with the series, as text
                values[name] = attribute.parse(text)
    if cls in _SMALL:
        return (graph.small(cls, _caption(cls, values), **values) if values else None), frozenset(
            values
        )
    if "mRID" not in values:
        return None, frozenset()
    # Other documents may describe master data otherwise, so all but its id stays here too.
    scheme = dict(stated).get("mRID.codingScheme") or None
    node = graph.master(cls, values["mRID"], values.get("name"), codingScheme=scheme)
    return node, frozenset(("mRID", "mRID.codingScheme") if scheme else ("mRID",))


def _caption(cls: Class, values: dict[str, Any]) -> str:
    if cls is model.Unit and "name" in values:
        return codes.explained("unit", values["name"])
    attributes = cls.attributes()
    words = [
        codes.explained(code.code_list, value)
        if isinstance(code := attributes[name], Code)
        else str(value)
        for name, value in sorted(values.items())
    ]
    return ", ".join(words)[:MAX_INDEXED_LENGTH]


def units_in(facts: Facts) -> dict[str, str]:
    """A series' units by role, in lower case."""
    units = {}
    for key, fact in facts.items():
        prefix, _, attribute = key.partition(".")
        cls, role = qualifier_of(prefix)
        if cls is model.Unit and attribute == "name" and isinstance(fact, str):
            units[(role or "").lower()] = codes.unit_symbol(fact)
    return units


def unit_of(field: str, units: dict[str, str]) -> str:
    """The unit of a field such as `quantity` or `energy_Price.amount`."""
    own = field.partition("_")[0].lower()
    if field.lower().endswith("amount"):
        per = units.get(f"{own}price") or (
            None if own in ("financial", "congestioncost") else units.get("price")
        )
        return (
            "/".join(unit for unit in (units.get("currency"), per) if unit)
            if "currency" in units
            else ""
        )
    roles = (own, "quantity", "measurement", "measure", "energy", "")
    return next((units[role] for role in roles if role in units), "")


def areas_in(facts: Facts) -> dict[str, str]:
    """The EIC codes of the areas that facts name, by role."""
    areas = {}
    for key, fact in facts.items():
        prefix, _, attribute = key.partition(".")
        cls, role = qualifier_of(prefix)
        if cls is model.Domain and attribute == "mRID":
            areas[role or ""] = fact if isinstance(fact, str) else "+".join(fact)
    return areas
