"""What is known of which series are one quantity: the rows of `identity.toml`."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

OASIS = "OASIS"
"""Stands for a document type in the rows about CAISO's reports."""


@dataclass(frozen=True, eq=False)
class Rule:
    """One row. What `attribute`, `value` and `others` are depends on its kind.

    spelling: `others` are further names of the attribute.
    code: `others` are codes that mean the same as `value`.
    default: an absent attribute has the `value`.
    sign: the attribute is a sign, and the codes in `others` are negative.
    side: an area counts as positive in the attribute and as negative in `value`. `others` are
        regions, which are only ever the opposite side.
    version: the codes in `order`, with their names, are versions. All count as `value`.
    note: the attributes in `others` tell no quantities apart.
    identity: the attribute does, under the name `value`.
    """

    kind: Literal["spelling", "code", "default", "sign", "side", "version", "note", "identity"]
    source: str
    types: Sequence[str] = ()
    when: Mapping[str, Sequence[str]] = field(default_factory=dict)
    attribute: str = ""
    value: str = ""
    others: Sequence[str] = ()
    order: Mapping[str, str] = field(default_factory=dict)

    def applies(self, facts: Mapping[str, object]) -> bool:
        for name, wanted in self.when.items():
            if facts.get(name, "") not in wanted and not ("*" in wanted and name in facts):
                return False
        return True


@cache
def rules() -> list[Rule]:
    table = tomllib.loads((files(__package__) / "identity.toml").read_text(encoding="utf-8"))
    return [Rule(**row) for row in table["rule"]]


@lru_cache(maxsize=256)
def rules_for(type: str | None) -> list[Rule]:
    """The rows about a document type, in order."""
    return [rule for rule in rules() if type in rule.types or (not rule.types and type != OASIS)]


@lru_cache(maxsize=4096)
def matched(rule: Rule, names: tuple[str, ...]) -> list[str]:
    """The attributes that a note or an identity is about. Its row may have `*` for any text."""
    patterns = rule.others or [rule.attribute]
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]
