"""What a series is of, once the table of identities has been applied to its facts."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from kg import codes
from kg.codes.identity import Rule, matched, rules_for
from kg.readers.esmp.header import Header
from kg.readers.esmp.qualifiers import areas_in, units_in
from kg.readers.esmp.tree import Facts

_OF_HEADER = "document."
_TYPE, _PROCESS = "document.type", "document.process.processType"
_RANKS_PER_LEVEL = 100


@dataclass
class Quantity:
    header: Header
    """With the usual type, process and areas in the place of those that mean the same."""
    facts: Facts
    """The identifying facts in their usual spelling, with defaults, and without signs."""
    notes: set[str] = field(default_factory=set)
    """The facts that only describe it."""
    negated: bool = False
    precedence: float = 0.0
    version: list[str] = field(default_factory=list)
    """The version in words, such as `correction`, `2`."""

    @cached_property
    def units(self) -> dict[str, str]:
        return units_in(self.facts)


def quantity_of(identifying: Facts, stated: Facts, header: Header) -> Quantity:
    """`stated` has all the facts of the series, of which some rules need more."""
    of_header = _facts_of(header)
    quantity = Quantity(header, identifying | of_header)
    for rule in rules_for(header.type):
        if not rule.when or rule.applies(quantity.facts):
            _apply(rule, quantity, stated)
    names = [name for name in quantity.facts if name.startswith(_OF_HEADER)]
    ruled = {name: quantity.facts.pop(name) for name in names}
    if ruled != of_header:
        areas = areas_in({name.removeprefix(_OF_HEADER): fact for name, fact in ruled.items()})
        quantity.header = replace(
            header, type=ruled.get(_TYPE), process=ruled.get(_PROCESS), areas=areas
        )
    return quantity


def _facts_of(header: Header) -> Facts:
    facts = {_TYPE: header.type, _PROCESS: header.process}
    for role, eic in header.areas.items():
        facts[f"{_OF_HEADER}{role}_Domain.mRID" if role else f"{_OF_HEADER}domain.mRID"] = eic
    return {name: fact for name, fact in facts.items() if fact}


def _apply(rule: Rule, quantity: Quantity, stated: Facts) -> None:
    facts, name = quantity.facts, rule.attribute
    match rule.kind:
        case "spelling":
            for other in rule.others:
                if other in facts and facts.setdefault(name, facts[other]) == facts[other]:
                    del facts[other]
        case "code":
            if facts.get(name) in rule.others:
                facts[name] = rule.value
        case "default":
            facts.setdefault(name, rule.value)
        case "sign":
            quantity.negated = facts.pop(name, None) in rule.others
        case "side":
            quantity.negated = _put_on_positive_side(rule, facts)
        case "version":
            _take_version(rule, quantity, facts.get(name) or stated.get(name))
        case "note":
            quantity.notes.update(matched(rule, tuple(facts)))
        case "identity":
            header = quantity.header
            for pointer in matched(rule, tuple(stated)):
                if stated[pointer] not in (*codes.NO_ID, header.sender, header.receiver):
                    facts[rule.value] = stated[pointer]


def _put_on_positive_side(rule: Rule, facts: Facts) -> bool:
    """Swap the two areas if the zone is on the negative side. Of two zones, the first counts."""

    def rank(side: str) -> tuple[bool, bool, str]:
        return side not in facts, facts.get(side) in rule.others, str(facts.get(side))

    positive, negative = rule.attribute, rule.value
    if rank(positive) <= rank(negative):
        return False
    zone, opposite = facts.pop(negative), facts.get(positive)
    facts |= {positive: zone} | ({negative: opposite} if opposite else {})
    return True


def _take_version(rule: Rule, quantity: Quantity, code: object) -> None:
    """Each further rule orders the versions within one of the rule before."""
    if not isinstance(code, str) or code not in rule.order:
        return
    rank = list(rule.order).index(code) + 1
    quantity.precedence += rank / _RANKS_PER_LEVEL ** len(quantity.version)
    quantity.version.append(rule.order[code])
    quantity.facts.pop(rule.attribute, None)
    if rule.value:
        quantity.facts[rule.attribute] = rule.value
