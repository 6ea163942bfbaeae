"""Elements named `role_Class.attribute` become links to areas, parties, units and the like."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from kg import codes, model
from kg.model.properties import MAX_INDEXED_LENGTH, Code
from kg.model.schema import Class, cached
from kg.readers import graph
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.records import Node, Records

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

Group = tuple[tuple[str, str | tuple[str, ...]], ...]
Stated = tuple[tuple[str, str], ...]


@cached
def qualifier_class(cls: Class) -> Class | None:
    """The kind of qualifier that an object of some class is, if any."""
    return next((kind for kind in _CLASSES.values() if issubclass(cls, kind)), None)


@cached
def qualifier_of(prefix: str) -> tuple[Class | None, str | None]:
    """The class and the role in a prefix such as `in_Domain` or `price_Measure_Unit`."""
    role, _, name = re.sub(r"\[\d+\]$", "", prefix).rpartition("_")
    return _CLASSES.get(name.lower()), re.sub(r"_Measure(ment)?$", "", role) or None


class _Link(NamedTuple):
    node: Node
    type: str
    role: str | None
    plays: str | None
    """The market role of a party."""


def link_qualifiers(records: Records, cls: Class, uid: str, facts: Facts) -> Facts:
    """Link a node to all that its facts name, and return the facts that no link holds."""
    names = _qualifying(tuple(facts))
    links, edges, held = _all_links(cls, names, tuple(map(_frozen, map(facts.__getitem__, names))))
    for link in links:
        records.add(link.node)
        if link.plays:
            graph.add_role(records, link.node, link.plays)
    for type, end, role in edges:
        records.link(uid, type, end, role=role)
    return {name: fact for name, fact in facts.items() if name not in held}


def _frozen(fact: str | list[str]) -> str | tuple[str, ...]:
    return fact if isinstance(fact, str) else tuple(fact)


@cached
def _qualifying(names: tuple[str, ...]) -> tuple[str, ...]:
    """The names that are attributes of a qualifier."""
    parts = ((name, *name.partition(".")) for name in names)
    return tuple(name for name, prefix, _, slot in parts if slot and qualifier_of(prefix)[0])


@cached
def _all_links(
    cls: Class, names: tuple[str, ...], facts: tuple[str | tuple[str, ...], ...]
) -> tuple[list[_Link], list[tuple[str, str, str | None]], set[str]]:
    """The links, the distinct edges among them, and the names of the facts that they hold."""
    groups = defaultdict(list)
    for name, fact in zip(names, facts, strict=True):
        prefix, _, attribute = name.partition(".")
        groups[prefix].append((attribute, fact))
    links, held = [], set()
    for prefix, group in groups.items():
        own_links, own_names = _links(cls, prefix, tuple(group))
        held.update(own_names)
        links += own_links
    return links, list(dict.fromkeys((x.type, x.node.uid, x.role) for x in links)), held


@cached
def _links(cls: Class, prefix: str, group: Group) -> tuple[list[_Link], list[str]]:
    """The links for what stands behind one prefix, and the names of the facts that they hold."""
    target, role = qualifier_of(prefix)
    if not target or not (end := cls.associations().get(target.__name__)):
        return [], []
    is_party = target is model.MarketParticipant
    direction = _PARTY_EDGES.get(role or "") if is_party and cls is model.MarketDocument else None
    links, instances = [], list(_instances(dict(group)))
    held = {attribute for attribute, _ in group}
    for stated in instances:
        node, used = _node(target, stated)
        held -= dict(stated).keys() - used - ({_ROLE} if node and direction else set())
        if node:
            plays = dict(stated).get(_ROLE) or None if is_party else None
            links.append(_Link(node, direction or end.type, plays if direction else role, plays))
    # Lists keep in step with each other, so they stay or go together.
    whole = len(instances) == 1 or len(held) == len(group)
    return links, [f"{prefix}.{attribute}" for attribute in held] if whole else []


def _instances(group: Facts) -> Iterator[Stated]:
    """What each of the objects behind one prefix states."""
    lists = [fact for fact in group.values() if isinstance(fact, tuple)]
    if len(lists) == len(group) and len({len(fact) for fact in lists}) == 1:
        for row in zip(*lists, strict=True):
            yield tuple((name, text) for name, text in zip(group, row, strict=True) if text)
    else:
        yield tuple((name, fact if isinstance(fact, str) else "") for name, fact in group.items())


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
    if values.get("mRID", codes.NO_AREA) == codes.NO_AREA:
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


@cached
def _named(names: tuple[str, ...], cls: Class, wanted: str) -> list[tuple[str, str]]:
    """The role of each qualifier of a class, with the name of one of its attributes."""
    return [
        (role or "", name)
        for name in _qualifying(names)
        for prefix, _, attribute in [name.partition(".")]
        for target, role in [qualifier_of(prefix)]
        if target is cls and attribute == wanted
    ]


def units_in(facts: Facts) -> dict[str, str]:
    """A series' units by role, in lower case."""
    return {
        role.lower(): codes.unit_symbol(facts[name])
        for role, name in _named(tuple(facts), model.Unit, "name")
        if isinstance(facts[name], str)
    }


def areas_in(facts: Facts) -> dict[str, str]:
    """The EIC codes of the areas that facts name, by role."""
    named = _named(tuple(facts), model.Domain, "mRID")
    return {role: "+".join(as_list(facts[name])) for role, name in named}
