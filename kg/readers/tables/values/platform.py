"""What the Transparency Platform's XML would state of a column of its CSV."""

import re
from functools import cache
from typing import NamedTuple

from kg import codes
from kg.readers.tables.values.names import Quantity

_IN_HEADER = ("type", "process.processType")
_OPTIONAL = "classificationSequence_AttributeInstanceComponent.position"
_CONTRACTS = {"dayahead": "A01", "intraday": "A07"}
# The Platform's own words, where they are not those of the code list or of the list of areas.
_PRODUCTION = {"Hydro Pumped Storage": "B10", "Hydro Run-of-river and poundage": "B11"}
_PRODUCTION |= {"Hydro Run-of-river and pondage": "B11", "Hydro Water Reservoir": "B12"}
_PRODUCTION |= {"Marine": "B13", "Nuclear": "B14", "Solar": "B16", "Other": "B20"}
_AREAS = {
    "DE(50Hertz)": "DE_50HZ",
    "DE(TenneT GER)": "DE_TENNET",
    "DE(TransnetBW)": "DE_TRANSNET",
    "IT-North": "IT_NORD",
    "IT-Centre-North": "IT_CNOR",
    "IT-Centre-South": "IT_CSUD",
    "IT-South": "IT_SUD",
    "IT-Sicily": "IT_SICI",
    "IT-Sardinia": "IT_SARD",
    "IT-Calabria": "IT_CALA",
    "IT-Brindisi": "IT_BRNN",
    "IT-Foggia": "IT_FOGN",
    "IT-Priolo": "IT_PRGP",
    "IT-Rossano": "IT_ROSN",
    "CTA|DK": "DK_CA",
}


class Statement(NamedTuple):
    header: dict[str, str]
    facts: dict[str, str]

    @property
    def field(self) -> str:
        return "price.amount" if "currency_Unit.name" in self.facts else "quantity"


def statement_of(quantity: Quantity) -> Statement | str:
    """The codes for the layout's words, or why the series cannot go where its XML would."""
    stated = {}
    for element, template in quantity.column.stated.platform.items():
        text = quantity.fill(template)
        code: str | None = text
        if element.endswith("Domain.mRID"):
            code = _area(text or quantity.table.options.name or "")
            if not text and not code:
                return "it names no area; give one with --name, as in --name BE"
        elif element.endswith("psrType"):
            code = _production_types().get(_plain(text))
        elif element.endswith("MarketAgreement.type"):
            code = _CONTRACTS.get(_plain(text), text)
        elif element == _OPTIONAL:
            code = re.sub(r"\D", "", text)
        if code:
            stated[element] = code
        elif element != _OPTIONAL:
            return f"kg knows no {element} for {text!r}"
    header = {element: stated.pop(element) for element in _IN_HEADER if element in stated}
    return Statement(header, stated)


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text).lower()


def _area(text: str) -> str | None:
    """The EIC code in `BZN|DE-LU`, `Belgium (BE)` or the code itself."""
    if codes.eic_check_character(text):
        return text
    name = text.rpartition("|")[2]
    forms = [text, name, *re.findall(r" \((\w\w)\)$", name)]
    return next(filter(None, (_areas().get(_plain(form)) for form in forms)), None)


@cache
def _areas() -> dict[str, str]:
    by_code = {area.code: eic for eic, area in codes.areas().items()}
    names = {area.name: eic for eic, area in codes.areas().items()}
    others = {name: by_code[code] for name, code in _AREAS.items()}
    return {_plain(name): eic for name, eic in (names | by_code | others).items()}


@cache
def _production_types() -> dict[str, str]:
    listed = {
        codes.title("asset", f"B{number:02}") or "": f"B{number:02}" for number in range(1, 26)
    }
    return {_plain(name): code for name, code in (listed | _PRODUCTION).items()}
