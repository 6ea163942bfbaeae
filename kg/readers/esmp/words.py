"""Readable names for areas and quantities."""

import re
from collections.abc import Iterable

from kg import codes
from kg.readers.esmp.header import Header
from kg.readers.esmp.tree import Facts, as_list

# Everyday names of document types, where the code list's title is not one.
_DOCUMENT_WORDS = {
    "A09": "schedule",
    "A15": "procured reserves",
    "A24": "aggregated bids",
    "A25": "allocation results",
    "A26": "capacity",
    "A44": "prices",
    "A45": "measurements",
    "A61": "net transfer capacity",
    "A65": "total load",
    "A75": "actual generation",
    "A76": "load outage",
    "A77": "production outage",
    "A78": "transmission outage",
    "A79": "offshore grid outage",
    "A80": "generation outage",
}
_HORIZON_WORDS = {
    "A01": "day-ahead",
    "A02": "weekly",
    "A03": "monthly",
    "A04": "yearly",
    "A06": "long-term",
    "A07": "intraday",
    "A08": "quarterly",
    "A13": "hourly",
}
_PROCESS_WORDS = {
    "A01": "day-ahead",
    "A16": "actual",
    "A18": "intraday",
    "A26": "",
    "A31": "week-ahead",
    "A32": "month-ahead",
    "A33": "year-ahead",
    "A40": "intraday",
    "A46": "RR",
    "A47": "mFRR",
    "A51": "aFRR",
    "A52": "FCR",
    "A56": "FRR",
    "A60": "scheduled mFRR",
    "A61": "direct mFRR",
    "A67": "central aFRR",
    "A68": "local aFRR",
}
_SAYS_NOTHING = ("A04", "A14", "A19", "A62", "A93", "A94", "B11")  # they repeat the document type
PRICES = "A44"
SETTLEMENT = "E31"
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


def contract_of(facts: Facts, header: Header) -> str | None:
    """A series' contract type. Price documents from before intraday auctions state none."""
    for name in (
        "contract_MarketAgreement.type",
        "type_MarketAgreement.type",
        "marketAgreement.type",
    ):
        if isinstance(facts.get(name), str):
            return str(facts[name])
    return "A01" if header.type == PRICES and not header.process else None


def contract_words(code: str | None) -> str:
    return _words(_HORIZON_WORDS, "contract", code).removesuffix(" contract")


def process_words(code: str | None) -> str:
    return _words(_PROCESS_WORDS, "process", code)


def _words(everyday: dict[str, str], code_list: str, code: str | None) -> str:
    if code is None or code in everyday:
        return everyday.get(code or "", "")
    return _in_lower_case(codes.title(code_list, code) or code)


def _in_lower_case(title: str) -> str:
    """A title in lower case, but for its abbreviations."""
    return re.sub(r"\b[A-Z][a-z]+\b", lambda word: word[0].lower(), title)


def place_name(areas: dict[str, str]) -> str:
    """An area, or a border in the direction of flow."""
    if "in" in areas and "out" in areas:
        chosen, joint = [areas["out"], areas["in"]], " → "
    elif "connecting" in areas:
        chosen, joint = [areas["connecting"]], ""
    else:
        chosen, joint = sorted(areas.values()), ", "
    return joint.join(codes.area_name(eic) for eic in dict.fromkeys(chosen))


def area_words(eics: Iterable[str]) -> str:
    """All that someone might type to find these areas."""
    words = []
    for eic in sorted(set(eics)):
        area = codes.area(eic)
        words += [eic, area.name, area.words] if area else [eic]
    return " ".join(words)


def better_words(header: Header) -> dict[str, str]:
    """The words for a document type and a process, where they differ from those of format 1."""
    if header.is_price_list:
        return {"document": "price list", "process": ""}
    if header.type == SETTLEMENT:
        return {"document": "settlement"}
    if header.process == "A18":
        return {"process": "current" if header.type in ("A69", "A71") else "intraday total"}
    return {}


def quantity_name(
    facts: Facts, header: Header, units: dict[str, str], better: dict[str, str]
) -> tuple[str, list[str]]:
    """A name such as `day-ahead prices`, and further words to find it by."""
    kind = _words(_DOCUMENT_WORDS, "document", header.type) or _spaced(header.element)
    kind, process = (
        better.get("document", kind),
        better.get("process", process_words(header.process)),
    )
    lead = [contract_words(contract_of(facts, header)), process]
    lead = [word for word in dict.fromkeys(lead) if word and word not in kind.split()]
    details, words = [], [codes.explained("document", header.type or ""), *sorted(units.values())]
    for name, fact in sorted(facts.items()):
        for text in filter(None, as_list(fact)[:3]):
            meaning = codes.title(code_list, text) if (code_list := codes.list_for(name)) else None
            words += (text, meaning or "")
            details.append(_detail(name, text, meaning, facts))
    if header.type == "A75" and "outBiddingZone_Domain.mRID" in facts:
        details.append("consumption")
    if header.is_outage and header.mrid:
        details.append(header.mrid)
    name = " ".join([*lead, kind])
    telling = [d for d in dict.fromkeys(details) if d and d.lower().split(" (")[0] not in name]
    if len(telling) > 1 and "production" in telling:
        telling.remove("production")
    name += f": {', '.join(telling)}" if telling else ""
    return name, list(dict.fromkeys(filter(None, words)))


def _detail(name: str, text: str, meaning: str | None, facts: Facts) -> str | None:
    """The words by which a fact sets its series apart, if a reader needs them."""
    lower = name.lower()
    if name == SEQUENCE:
        return f"sequence {text}"
    if name == "step":
        return f"in steps of {text}"
    if lower.endswith(
        ("businesstype", "psrtype", "direction", "price.category", "producttype", "point.type")
    ):
        return (
            None
            if name == "businessType" and text in _SAYS_NOTHING
            else _in_lower_case(meaning or text)
        )
    if re.search(r"(resources?|point|chargetype)\.(mrid|name)$", lower):
        named = lower.endswith("mrid") and f"{name.removesuffix('mRID')}name" in facts
        return None if named else text
    return None


def _spaced(element: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", element.partition("_")[0]).lower()
