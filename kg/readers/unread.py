"""Formats that kg knows of and does not read, so that a refusal can name them."""

import re

from kg import codes
from kg.errors import InputError
from kg.readers import xml
from kg.readers.text import Input

_CIM = "ask its sender for the CIM form (IEC 62325), as XML or JSON"
_TABLE = "export its values as a table"

_XML = (
    (r"un:unece:260:data|urn:ebix\b|ebix\.org|\bebIX_", "an ebIX document", _CIM),
    (r"www\.strom\.ch", "an SDAT-CH document, a form of ebIX", _CIM),
    (r"urn:no:elhub:emif", "an Elhub EMIF document, a form of ebIX", _CIM),
    (r"(?i)urn:easee-?gas|edigas", "an Edig@s document, for gas", _TABLE),
    (r"naesb\.org/espi", "a Green Button (ESPI) feed", _TABLE),
    (r"urn:aseXML", "an aseXML message", _TABLE),
    (r"acer\.europa\.eu/REMIT", "a REMIT report", _TABLE),
)
_TEXT = (
    (r"UNA[^\w\s]{2}[.,]|UNB\+UNO", "an EDIFACT message, such as MSCONS or UTILTS", _CIM),
    (r"ISA\*\d\d\*", "an X12 message", _TABLE),
    (r"100,NEM1[23],", "a NEM12 or NEM13 file of meter data", _TABLE),
    (r"##C \d{4}\.\d\d\.\d\d", "a UCTE-DEF grid model", "convert it to CGMES"),
)
_OLDER = re.compile(r"<(\w+:)?(Document|Message)Identification\s+v=")


def refuse_by_name(file: Input) -> None:
    head = file.head
    if head.startswith("<"):
        root = xml.root_name(file)
        if "MarketDocument" in head or root == "RDF" or root in codes.legacy_names()["documents"]:
            return
        found = [row[1:] for row in _XML if re.search(row[0], head[:4000])]
        if _OLDER.search(head):
            found.append((f"a {root}, in the style of ENTSO-E's older documents", _CIM))
    else:
        found = [row[1:] for row in _TEXT if re.match(row[0], head)]
    for name, advice in found:
        raise InputError(f"this is {name}, which kg does not read; {advice}", 1)
