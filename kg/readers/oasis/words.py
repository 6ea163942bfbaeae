"""What OASIS's codes mean, and what to call things."""

import re
from datetime import timedelta

from kg.readers.oasis.report import Quantity

LMP = "LMP_PRC"
PARTS_OF_LMP = {
    "LMP_ENE_PRC": "energy",
    "LMP_CONG_PRC": "congestion",
    "LMP_LOSS_PRC": "loss",
    "LMP_GHG_PRC": "greenhouse-gas",
}
ITEM_OF_LMP_TYPE = dict(
    zip(("LMP", "MCE", "MCC", "MCL", "MGHG"), (LMP, *PARTS_OF_LMP), strict=True)
)
MARKETS = {"DAM": "day-ahead", "RUC": "residual unit commitment", "RTM": "real-time"}
REAL_TIME = {"HASP": "hour-ahead", "RTPD": "15-minute", "RTD": "5-minute"}
PRODUCTS = {
    "EN": "energy",
    "RU": "regulation up",
    "RD": "regulation down",
    "SR": "spinning reserve",
    "NR": "non-spinning reserve",
    "RC": "residual unit commitment",
    "RMU": "regulation mileage up",
    "RMD": "regulation mileage down",
    "LFU": "load following up",
    "LFD": "load following down",
}
_PRODUCT_OF_PREFIX = {code: code for code in PRODUCTS} | {"SP": "SR", "NS": "NR"}
_EXECUTION_OF_LENGTH = {timedelta(minutes=15): "RTPD", timedelta(minutes=5): "RTD"}
_MEASURES = {
    "CLR_PRC": "price",
    "REQ_MIN_MW": "minimum requirement",
    "REQ_MAX_MW": "maximum requirement",
    "PROC_MW": "procured",
    "SPROC_MW": "self-provided",
    "TOT_MW": "total",
    "TOT_CST_PRC": "total cost",
}
_ABBREVIATIONS = {
    "ACT": "actual",
    "FCST": "forecast",
    "IDX": "index",
    "RENEW": "renewable",
    "XFER": "transfer",
}
_ITEMS = {LMP: "LMP", "TOT_LOSS_MW": "losses", "TOT_LOSS_PRC": "cost of losses"}
_ITEMS |= {item: f"{part} component" for item, part in PARTS_OF_LMP.items()}


def run_of(kind: str, execution: str, length: timedelta | None) -> tuple[str, str]:
    """The market type and execution type. OASIS states either, or both."""
    kind = kind or execution
    if kind in REAL_TIME:
        return "RTM", kind
    if kind == "RTM" and execution not in REAL_TIME:
        return kind, _EXECUTION_OF_LENGTH.get(length or timedelta(), "")
    if kind == "DAM" and execution in ("", "DAM", "IFM"):
        return kind, "DA"
    return kind, "" if execution == kind else execution


def product_of(quantity: Quantity) -> str | None:
    if quantity.is_bid:
        return _PRODUCT_OF_PREFIX.get(quantity.item, quantity.item)
    if quantity.item.startswith(("LMP_", "TOT_LOSS_")):
        return "RC" if quantity.market == "RUC" else "EN"
    return _PRODUCT_OF_PREFIX.get(quantity.item.partition("_")[0])


def unit_of(item: str) -> str:
    """For CSV, which states no units."""
    if item == LMP or item in PARTS_OF_LMP:
        return "US$/MWh"
    if item.endswith("_CLR_PRC"):
        return "US$/MW"
    if item.endswith(("_CST_PRC", "TOT_LOSS_PRC")):
        return "US$"
    return "MW" if item.endswith("_MW") else ""


def field_of(item: str) -> str:
    """As IEC 62325 documents name their numbers."""
    return "price.amount" if re.search(r"(^|_)(PRC|PRICE)$", item) else "quantity"


def run_words(quantity: Quantity) -> str:
    execution = "" if quantity.execution == "DA" else quantity.execution
    return _joined(
        MARKETS.get(quantity.market, quantity.market), REAL_TIME.get(execution, execution)
    )


def name_of(quantity: Quantity) -> str:
    """Such as `CAISO day-ahead LMP TH_NP15_GEN-APND`."""
    place = quantity.node or quantity.region
    qualifiers = (text for _, text in quantity.qualifiers)
    return _joined("CAISO", run_words(quantity), _item_words(quantity), place, *qualifiers)


def keywords_of(quantity: Quantity) -> str:
    codes = (code for code, item in ITEM_OF_LMP_TYPE.items() if item == quantity.item)
    return _joined(
        "California OASIS",
        quantity.market,
        quantity.execution,
        quantity.item,
        *codes,
        product_of(quantity) or "",
        "prices" if field_of(quantity.item) != "quantity" else "",
        re.sub(r"[_-]", " ", quantity.node or quantity.region),
        *_spelled_out(quantity.item),
    )


def _spelled_out(item: str) -> list[str]:
    """The words for a data item's abbreviations. Reports of forecasts have actual values too."""
    parts = item.split("_")
    if "ACT" in parts and "FCST" in parts:
        parts.remove("FCST")
    words = [_ABBREVIATIONS[part] for part in parts if part in _ABBREVIATIONS]
    return [*words, "load demand"] if item.startswith("SYS_FCST") else words


def _item_words(quantity: Quantity) -> str:
    code = product_of(quantity) or ""
    product = PRODUCTS.get(code, code)
    if quantity.is_bid:
        return f"{product} bid of resource {quantity.resource}"
    prefix, _, measure = quantity.item.partition("_")
    if prefix in _PRODUCT_OF_PREFIX and measure in _MEASURES:
        return f"{product} {_MEASURES[measure]}"
    return _ITEMS.get(quantity.item, quantity.item)


def _joined(*words: str) -> str:
    return " ".join(filter(None, words))
