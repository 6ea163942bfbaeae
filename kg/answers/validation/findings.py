"""What each check gives."""

from typing import Any, NamedTuple

from kg.model.schema import CORE_CLASSES, Class

# Raw Cypher may leave out kg's label. Other applications' nodes have no CIM id, and are left alone.
WHO = "[labels(n), n.uid, n.mRID, coalesce(n.name, n.caption, n.mRID, n.uid)] AS who"


class Finding(NamedTuple):
    who: list[Any]
    severity: str
    rule: str
    message: str


def severity_for(cls: Class) -> str:
    return "error" if set(cls.inherited_labels()) & set(CORE_CLASSES) else "warning"
