"""What the codes in market documents mean.

The titles are those of ENTSO-E's code list (version 94), with the Danish DataHub's additions.
Areas and parties carry their public EIC codes.
"""

import json
import re
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple


class Area(NamedTuple):
    name: str
    code: str
    zone: str
    words: str
    """Other words by which people look for it."""


NO_AREA = "REGION_CODE-----"
"""What the Transparency Platform puts opposite the zone of a net position."""
NO_ID = ("NA", "N/A", "na", "n/a")
"""What senders put in a pointer that a schema requires, when there is nothing to point at."""

# The list that applies to an attribute, by the end of its name. The first match counts.
_LIST_BY_ENDING = {
    "processtype": "process",
    "businesstype": "business",
    "marketrole.type": "role",
    "psrtype": "asset",
    "marketagreement.type": "contract",
    "auction.type": "auction",
    "auction.category": "auctionCategory",
    "marketproducttype": "marketProduct",
    "flowdirection.direction": "direction",
    "price.category": "priceCategory",
    "price.direction": "priceDirection",
    "marketevaluationpoint.type": "meteringPoint",
    "marketdocument.type": "document",
    "reason.code": "reason",
    "curvetype": "curve",
    "objectaggregation": "aggregation",
    "quality": "quality",
    "status": "status",
}
_UNIT_SYMBOLS = {"MAW": "MW", "MWH": "MWh", "KWH": "kWh", "KWT": "kW", "GWH": "GWh", "P1": "%"}
_UNIT_SYMBOLS |= {"K3": "kVArh", "H87": "piece"}
_EIC_ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"


@cache
def _table(name: str) -> dict[str, Any]:
    table: dict[str, Any] = json.loads((files(__name__) / f"{name}.json").read_bytes())
    return table


def legacy_names() -> dict[str, dict[str, str]]:
    """Today's names for the `documents` and `elements` of ENTSO-E's ESS, ECAN and ERRP."""
    return _table("legacy")


def title(code_list: str, code: str | None) -> str | None:
    """The meaning of a code, if it is known."""
    meaning: str | None = _table("lists")[code_list].get(code)
    return meaning


def explained(code_list: str | None, code: str) -> str:
    """A code with its meaning, as in `A46 Balancing service provider`."""
    meaning = code_list and title(code_list, code)
    return f"{code} {meaning}" if meaning else code


@lru_cache(maxsize=4096)
def list_for(attribute: str) -> str | None:
    """The code list of a document element such as `contract_MarketAgreement.type`."""
    name = attribute.lower()
    return next((codes for end, codes in _LIST_BY_ENDING.items() if name.endswith(end)), None)


@lru_cache(maxsize=4096)
def area(eic: str) -> Area | None:
    row = _table("areas").get(eic)
    return Area(**row) if row else None


def areas() -> dict[str, Area]:
    return {eic: Area(**row) for eic, row in _table("areas").items()}


def area_name(eic: str) -> str:
    known = area(eic)
    return known.name if known else eic


def party_name(eic: str) -> str | None:
    return _table("parties").get(eic)


def unit_symbol(code: str) -> str:
    return _UNIT_SYMBOLS.get(code, code)


def eic_check_character(eic: str) -> str | None:
    """What the last character of an EIC code should be; None if it is not shaped like one."""
    if not re.fullmatch(r"\d\d[XYZTVWA][0-9A-Z-]{13}", eic):
        return None
    weighted = sum(_EIC_ALPHABET.index(char) * (16 - i) for i, char in enumerate(eic[:15]))
    return _EIC_ALPHABET[36 - (weighted - 1) % 37]


def areas_called(text: str) -> list[str]:
    """The EIC codes of the areas with this short code or name, such as `DE_LU` or `no1`."""
    wanted = re.sub(r"[\W_]", "", text).lower()
    return [
        eic
        for eic, row in _table("areas").items()
        if wanted in (re.sub(r"[\W_]", "", row[key]).lower() for key in ("code", "name"))
    ]


def code_titled(code_list: str, text: str) -> str | None:
    """A code, from itself or from its title, in any case."""
    titles = _table("lists")[code_list].items()
    wanted = " ".join(text.lower().split())
    return next(
        (c for c, t in titles if wanted in (c.lower(), t.lower(), f"{c} {t}".lower())), None
    )
