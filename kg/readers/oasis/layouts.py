"""The two layouts of rows: a value of an item at a place, and a part of a bid."""

import re
from datetime import date, timedelta
from functools import lru_cache

from kg.errors import InputError
from kg.readers.oasis import words
from kg.readers.oasis.inference import identity_of
from kg.readers.oasis.report import Quantity, Topic
from kg.readers.oasis.rows import DAY, Layout
from kg.readers.tables.sheet import Row, Table

# Columns go by their `letters`. Where several say the same, the first that is filled counts.
_MARKET = ("marketrunid", "mkttype")
_ITEM = ("xmldataitem", "dataitem")
_NODE = ("node", "nodeid", "nodeidxml", "pnoderesmrid")
_REGION = ("ancregion", "tacareaname", "tradinghub", "resourcename")
_SAME_AS_ITEM = ("lmptype", "anctype", "resulttype", "loadtype", "label")
_VALUE = re.compile(r"(?i)(.*[_ ])?(mwh?|prc|price|value)")
_RARER_VALUE = re.compile(
    r"(?i)(.*[_ ])?(mwh?|prc|price|value|idx|index|amt|amount|cost|qty|quantity|factor|pct|rate)"
    r"([_ ].*)?(?<!type)(?<!name)(?<!flag)(?<!date)(?<![_ ]id)(?<!gmt)(?<!pos)"
)
_AXES = {"schbidxaxisdata": "quantity", "schbidy1axisdata": "price", "schbidy2axisdata": "y2"}
_SCHEDULES = {
    "selfschedmw": "selfSchedule",
    "mineohstateofcharge": "minStateOfCharge",
    "maxeohstateofcharge": "maxStateOfCharge",
}
BID_NOTES = ("resourcetype", "productbiddesc", "productbidmrid", "schbidcurvetype")


def is_heading(key: str) -> bool:
    return key.endswith("gmt") or key in (*DAY, *_MARKET, *_ITEM)


def layout_for(table: Table) -> type[Layout]:
    return _Bids if "resourcebidseq" in table.keys else _Values


class _Values(Layout):
    @staticmethod
    def number_columns(table: Table) -> list[int]:
        named = [(c, table.headings[c]) for c, key in enumerate(table.keys) if key]
        usual = [column for column, heading in named if _VALUE.fullmatch(heading)]
        return usual or [column for column, heading in named if _RARER_VALUE.fullmatch(heading)]

    def _add(self, row: Row, filled: list[int]) -> None:
        for column in filled:
            field = _field_of(self.table.headings[column])
            self._state(row, column, "interval", field, self._number(row, column))

    def _describe(self, row: Row, said: dict[str, str], column: int, length: timedelta) -> Topic:
        run = words.run_of(_code(said, *_MARKET), _code(said, "executiontype"), length)
        item = _code(said, *_ITEM) or words.ITEM_OF_LMP_TYPE.get(said.get("lmptype", ""), "")
        if item:
            _take(said, *_SAME_AS_ITEM)
        if not item or [column] != (self._columns("mw", "prc", "value") or self.numbers):
            item = f"{item} {self.table.headings[column]}".strip().upper().replace(" ", "_")
        node = _take(said, *_NODE, *(["resourcename"] if item.startswith("LMP_") else []))
        region = next((said.pop(key) for key in _REGION if key in said), "") if not node else ""
        unit = _take(said, "uom") or words.unit_of(item)
        quantity = Quantity(*run, item, node, region, qualifiers=self._qualifiers(said))
        if words.product_of(identity := identity_of(quantity, length)):
            telling = dict(identity.qualifiers)
            self._check_known(identity, [key for key in said if key.upper() in telling])
        return Topic(quantity, date.min, unit)

    def _check_known(self, quantity: Quantity, unknown: list[str]) -> None:
        """In a report that kg knows, the unknown is likely to come from someone's editing."""
        for key in unknown:
            heading = self.table.headings[self.index[key]]
            self._warn_once(
                f"the unknown column {heading!r} puts these series on Timelines of their own; "
                "start its heading with # to leave it out"
            )
        if quantity.market not in words.MARKETS:
            self._warn_once(f"{quantity.market!r} is no market type, so its series have no run")

    def _warn_once(self, message: str) -> None:
        if (warning := (self._place(self.table.header), message)) not in self.report.warnings:
            self.report.warnings.append(warning)


class _Bids(Layout):
    @staticmethod
    def number_columns(table: Table) -> list[int]:
        return [c for c, key in enumerate(table.keys) if key in _AXES or key in _SCHEDULES]

    def _add(self, row: Row, filled: list[int]) -> None:
        numbers = {self.table.keys[column]: self._number(row, column) for column in filled}
        if axes := [key for key in _AXES if key in numbers]:
            field = " ".join(_AXES[key] for key in axes)
            self._state(row, 0, "schbidtimeinterval", f"step {field}", *map(numbers.pop, axes))
        for key, number in numbers.items():
            self._state(row, 0, "timeinterval", _SCHEDULES[key], number)

    def _describe(self, row: Row, said: dict[str, str], column: int, length: timedelta) -> Topic:
        run = words.run_of(_code(said, *_MARKET), "", None)
        resource, coordinator = (
            _whole_number(_take(said, key))
            for key in ("resourcebidseq", "schedulingcoordinatorseq")
        )
        product = _code(said, "marketproducttype")
        if not resource or not product:
            raise InputError("the bid names no resource or no product", self._place(row))
        stated = ((key.upper(), _take(said, key)) for key in BID_NOTES)
        notes = tuple((key, text) for key, text in stated if text not in ("", "BIDPRICE"))
        quantity = Quantity(*run, product, "", "", resource, coordinator, self._qualifiers(said))
        return Topic(quantity, date.min, notes=notes)


@lru_cache(maxsize=256)
def _field_of(heading: str) -> str:
    """The field that a column's name gives away. Mostly that is left to the data item."""
    is_price = not _VALUE.fullmatch(heading) and re.search("(?i)prc|price", heading)
    return "price.amount" if is_price else ""


def _whole_number(text: str) -> str:
    """Without the thousands' marks and the decimals that a spreadsheet may show."""
    match = re.fullmatch(r"([0-9]{1,3}([,. ])[0-9]{3}(?:\2[0-9]{3})*|[0-9]+)([.,]0+)?", text)
    return re.sub("[,. ]", "", match[1]) if match else text


def _take(said: dict[str, str], *keys: str) -> str:
    """Remove columns that say the same, and return what they say."""
    texts = [said.pop(key, "") for key in keys]
    return next(filter(None, texts), "")


def _code(said: dict[str, str], *keys: str) -> str:
    return _take(said, *keys).upper()
