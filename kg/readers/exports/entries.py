"""Collecting the entries of an export, whatever its syntax, as nodes and edges."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from kg import model
from kg.errors import InputError
from kg.model.identity import EDITS_UID, FORMAT_VERSION
from kg.model.properties import Key
from kg.model.schema import SUPPORT_TYPES, Class
from kg.readers import portable
from kg.readers.declarations import declarable_slot
from kg.readers.records import Claim, Declaration, Edge, Link, Node, Properties, Records


def check_version(version: Any, line: int | None) -> int:
    if not isinstance(version, str) or not re.fullmatch(r"[1-9][0-9]{0,8}", version.strip()):
        raise InputError(f"the export's formatVersion has to be a number, not {version!r}", line)
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"the export has format version {version}, and this kg reads up to "
            f"{FORMAT_VERSION}; upgrade kg to load it",
            line,
        )
    return int(version)


@contextmanager
def blaming(what: str, line: int | None) -> Iterator[None]:
    """Turn a ValueError into a refusal that names the object."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{what}: {error}", line) from None


class Restored:
    """Takes every node first, so that links can be checked against their targets."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.nodes = records.nodes
        self._declarations: dict[str, Declaration] = {}

    def add_node(self, cls: Class, properties: Properties, line: int | None) -> Node:
        """`properties` include the uid. Raises ValueError."""
        portable.check_node(cls, properties)
        uid = properties.pop("uid")
        if not uid or cls is model.KgStore or (uid == EDITS_UID and cls is not model.InstanceSet):
            raise ValueError("it cannot be loaded under this uid")
        if cls is model.InstanceSet and uid != EDITS_UID and "sha256" not in properties:
            raise ValueError("it needs a path, a sha256 and a loadedAt")
        if uid in self.nodes:
            raise ValueError("its uid stands twice; leave the uid out of an object that you add")
        self.records.export = self.records.export or 1
        node = self.nodes[uid] = Node(cls, uid, properties, Claim.RESTORED, line)
        return node

    def add_edge(self, node: Node, type: str, end: str, properties: Properties) -> None:
        """A relationship as it was stored. Raises ValueError."""
        if not re.fullmatch(r"[^`\\\0]{1,200}", type):
            raise ValueError(f"{type!r} cannot be the name of a relationship type")
        for key, value in properties.items():
            portable.check_value(key, value, portable.LINK_ATTRIBUTES.get(key))
        if type in SUPPORT_TYPES and end in self.nodes:
            _check_target(type, self.nodes[end], model.InstanceSet)
        self.records.edges.append(Edge(node.uid, type, Key().check(end), properties))

    def add_link(self, node: Node, slot: str, ref: str, properties: Mapping[str, Any]) -> None:
        """An edge if `ref` is an entry's uid; any other REF was added by hand, and is declared."""
        end = node.cls.associations()[slot]
        if ref not in self.nodes:
            self.declare(node, Link(slot, Key().check(ref.strip()), properties.get("role")))
            return
        _check_target(
            slot, self.nodes[ref], model.KgNode if end.accepts(self.nodes[ref].cls) else end.target
        )
        start, finish = (node, ref) if end.outgoing else (self.nodes[ref], node.uid)
        self.add_edge(start, end.type, finish, dict(properties))

    def declare(self, node: Node, link: Link) -> None:
        try:
            if link.slot != "RelatedTo":
                declarable_slot(node.cls, link.slot)
        except InputError:
            raise ValueError(f"{link.slot} names {link.ref}, which is not in the file") from None
        if node.uid not in self._declarations:
            self._declarations[node.uid] = Declaration(node.uid, None, place=node.line)
            self.records.declarations.append(self._declarations[node.uid])
        self._declarations[node.uid].links.append(link)


def _check_target(slot: str, target: Node, wanted: Class) -> None:
    if not issubclass(target.cls, wanted):
        found = f"{target.cls.__name__} {target.uid}"
        raise ValueError(f"{slot} has to lead to a {wanted.__name__}, not to {found}")
