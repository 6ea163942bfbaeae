"""What the words of a heading say about its column."""

import re
import unicodedata
from datetime import tzinfo
from functools import lru_cache

from kg.readers.tables.spelling import zone_in
from kg.series.currencies import CURRENCIES, DOLLARS, SIGNS

_ROLES = {
    "end": "end ends ending ended to until till stop he bis ende fin hasta til slutt slut tot "
    "eind einde fine loppu",
    "start": "start starts starting begin beginning from hb von ab beginn anfang debut desde "
    "inicio fra fran van alku",
    "published": "publish published publication created creation updated update modified issue "
    "issued lastchanged asof known evaluated vintage received retrieved fetched posted",
    "run": "run forecast reference origin made generated init",
    "time": "time timestamp datetime date day ts t dt epoch unix utc index zeit zeitstempel datum "
    "fecha tid dato x",
    "hour": "hour hr hours he hb hourending hora heure stunde uur ora godzina timme tunti",
    "period": "period periodo periode sp isp ptu mtu interval quarter qh slot",
    "calendar": "year month day week weekday dayofweek dow minute second season",
    "version": "version revision",
    "id": "id ids code number no nr nbr num node pnode meter mpan mprn nmi ean gsrn cups pod zone "
    "area region site station plant unit customer account sequence channel scenario member key",
    "remark": "comment comments remark remarks note notes status quality qualitat qualite flag "
    "flags estimated validated verified method metodo kommentar bemerkung kvalitet "
    "weekday dayofweek dow holiday",
    "unit": "unit units uom currency einheit enhet enhed unidad unite eenheid",
    "step": "resolution step duration",
    "repeat": "dst dstflag repeated fold",
    "value": "value values price quantity amount volume load demand consumption energy power",
}
_COMPOUNDS = {
    "end": r"^(end|slut|eind|loppu|paatty)|(?<!week)(?<!tr)end(ing|time|date|utc|gmt|$)"
    r"|^til+(tid|dat)|(intervall?|zeit|zeitraum|liefer|period)(s|e|en)?(ende|einde|slut)",
    "start": r"start|begin|anfang|^(fra|fran)(tid|dat)|^alku",
    "published": r"publish|update|created|modified|issue",
}
_SYMBOLS = (
    "Wh kWh MWh GWh TWh kW MW GW kWp MWp kVA MVA kVAh kvar Mvar kvarh Mvarh Hz kV MMBtu GJ m3"
)
_MEASURES = {symbol.lower(): symbol for symbol in _SYMBOLS.split()}
_UNITS = _MEASURES | SIGNS | {unit.lower(): unit for unit in (*CURRENCIES, "ct", "cent", "%", "°C")}
# Case is ignored, as in `load_mw`, except where it tells milli from mega, or pence from pounds.
_TOLD_BY_CASE = re.compile(r"m[VW]|GBp")
_ONE = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
_AT_END = re.compile(rf"(?i)(?:^|[ _,-])((?:{_ONE})(?:(?:[ _]?(?:/|per)[ _]?|_)(?:{_ONE}))?)$")
_OTHER_UNIT = re.compile(r"[WVAK]|m/s|W/m.|°\w|\w{1,4}/[mkMG]?Wh?(/\w+)?|[A-Z]{0,2}\$/\w+")
# After one of these, a unit is only a part of the unit: `pence per kWh`, `ore_kwh`, `Mio EUR`.
_PART_OF_UNIT = re.compile(
    r"(?i)(?:^|[ _,-])(?:per|pro|pr|je|par|k|mio|mill?ions?|thousands?|tsd|1000|pence|cents?"
    r"|[oøö]re|mln|mrd|billions?|try|rsd|inr|brl|zar|mxn|cny|krw|isk"
    r"|snt|euro?[ _]?c(?:en)?ts?|(?:price|preis|pris|tariff?|spot|rate|cost)[ _][cp])[ _.]*$"
)
# These are a part of the unit only before a currency: `load_m_mw` is in MW.
_PART_OF_MONEY = re.compile(r"(?i)(?:^|[ _,-])(?:m|mn|bn|t)[ _.]*$")
_HUNDREDTH = re.compile(r"GBp|(?i:cts?|cents?|¢|pence|[oøö]re|rp|snt|[cp](?=/))(?!\w)")
_MULTIPLE = re.compile(rf"[kMT] ?({'|'.join(CURRENCIES)})")
_ALL_YEAR = {"bst": "Europe/London", "cest": "CET", "mesz": "MEZ", "eest": "EET"}
_IN_BRACKETS = re.compile(r" ?(?:\[([^\[\]]{1,30})\]|\(([^()]{1,30})\))")


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    return tuple(word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", plain))


def says(heading: str, role: str) -> bool:
    """Whether a word of the heading, or all its words run together, has that role."""
    joined = "".join(words(heading))
    if role in _COMPOUNDS and re.search(_COMPOUNDS[role], joined):
        return True
    return not {joined, *words(heading)}.isdisjoint(_ROLES[role].split())


def zone_of(heading: str) -> tzinfo | None:
    """The zone that a heading names. EST and its like may or may not mean summer time too."""
    heading = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", heading)
    named = re.search(r"[A-Z][a-z]+/[A-Z][\w/+-]+|(?i:utc|gmt) ?[+-]\d[\d:]*", heading)
    if named and (zone := zone_in(named[0])):
        return zone
    found = words(heading)
    for word in ("cet", "mez", "eet", "wet", "ept", "cpt", "mpt", "ppt", "aest", "utc"):
        if word in found:
            return zone_in(word)
    for summer, zone_name in _ALL_YEAR.items():
        if summer in found:
            return zone_in(zone_name)
    return zone_in("UTC") if "".join(found).endswith(("utc", "gmt")) or "gmt" in found else None


def as_unit(text: str) -> str | None:
    """A unit in its usual spelling, if the text is one."""
    parts = re.split(r"(?i) ?/ ?|[ _]per[ _]|_", text.strip())
    if all(part.lower() in _UNITS for part in parts):
        return "/".join(p if _TOLD_BY_CASE.match(p) else _UNITS[p.lower()] for p in parts)
    return text if _OTHER_UNIT.fullmatch(text) else None


def contradict(text: str, unit: str, *, beside_number: bool = False) -> bool:
    """Whether a text names another currency or another measure than a unit does.

    A text that stands apart may name any part of the unit, as MWh does of EUR/MWh.
    One beside a number has to be how the unit starts.
    """
    own, others = _parts(text), _parts(unit)
    if not own[0] or not others[0]:
        return False
    if len(own) == 1 and not beside_number and _is_of_currency(others[0], own[0]):
        return False
    if "$" in (own[0], others[0]):  # which may also stand for a currency that kg does not know
        for parts in (own, others):
            if parts[0] in DOLLARS or parts[0].lower() not in _UNITS:
                parts[0] = "$"
    if beside_number:
        return own != others[: len(own)]
    return any(a and b and not a & b for a, b in zip(_by_kind(own), _by_kind(others), strict=True))


def _is_of_currency(part: str, currency: str) -> bool:
    """As cents may be of EUR, pence are of GBP, and kEUR are of EUR."""
    is_own = part == "ct" or currency in (part.upper(), part[1:].strip())
    return is_own and currency in (*CURRENCIES, "$")


def _parts(text: str) -> list[str]:
    """Of a unit, with `GBp` for pence and `ct` for other hundredths."""
    if hundredth := _HUNDREDTH.match(unit := as_unit(text) or text):
        name = "GBp" if hundredth[0][0] in "GPp" else "ct"
        return f"{name}{unit[hundredth.end() :]}".split("/")
    return (unit if _MULTIPLE.fullmatch(unit) else as_unit(text) or "").split("/")


def _by_kind(parts: list[str]) -> tuple[set[str], set[str]]:
    """The currencies and the measures among the parts of a unit."""
    money = {*CURRENCIES, "$", "ct", "GBp", *filter(_MULTIPLE.match, parts)} & set(parts)
    return money, {part for part in parts if part.lower() in _MEASURES or part == "W"}


def label_and_unit(heading: str) -> tuple[str, str]:
    """`Load (MW)` is Load, in MW. `load_mw` is in MW too, and keeps its whole name."""
    heading = heading.translate(str.maketrans("（）［］", "()[]"))
    brackets = list(_IN_BRACKETS.finditer(heading))
    for match in sorted(brackets, key=lambda match: not as_unit(match[1] or match[2])):
        if unit := as_unit(match[1] or match[2]) or match[1]:
            label = " ".join(f"{heading[: match.start()]} {heading[match.end() :]}".split())
            return label or heading, unit
    spaced = re.sub(r"(?<=[a-z])(?=[MG]Wh?$|[A-Z]{3}$)", " ", heading)
    ending = _AT_END.search(spaced)
    if not ending or _PART_OF_UNIT.search(spaced[: ending.start(1)]):
        return heading, ""
    unit = as_unit(ending[1]) or ""
    is_part = unit in CURRENCIES and _PART_OF_MONEY.search(spaced[: ending.start(1)])
    return heading, "" if is_part else unit
