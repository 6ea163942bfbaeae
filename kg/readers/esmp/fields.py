"""The fields of a period: one for each number that a point states, and each with its unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from kg import codes
from kg.readers.esmp.quantities import Quantity
from kg.readers.positions import is_rising
from kg.readers.records import Properties

_COMPONENT = ".priceDescriptor.type.texts"
_TELLING = (".type.texts", ".category.texts", ".direction.texts")
_REPEAT = re.compile(r"^repeat\d+\.")

# Sums of money, which some publishers give a price's unit: revenue, income, costs and benefits.
_SUM_DOCUMENTS = ("A87", "A92")
_SUM_BUSINESS = ("A99", "B04", "B07", "B10", "B13", "B97", "B98", "C03")
_IMBALANCE_PRICES = "A85"


def _repeats(positions: Sequence[int]) -> bool:
    return not is_rising(positions) and len(set(positions)) < len(positions)


def separate_fields(period: Properties) -> list[str]:
    """Give each number of a point its own field. Returns those that only their order could name."""
    has_components = any(key.endswith(_COMPONENT) for key in period)
    if not has_components and not any(_repeats(period[f"{f}.positions"]) for f in period["fields"]):
        return []
    columns: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for field in period["fields"]:
        positions, values = period.pop(f"{field}.positions"), period.pop(f"{field}.values")
        names = _names(period, field, positions)
        for name, position, value in zip(names, positions, values, strict=True):
            columns[name].append((position, value))
    period["fields"] = sorted(columns)
    for name, points in columns.items():
        period[f"{name}.positions"] = [position for position, _ in points]
        period[f"{name}.values"] = [value for _, value in points]
    return [name for name in period["fields"] if _REPEAT.match(name)]


def _names(period: Properties, field: str, positions: Sequence[int]) -> Iterator[str]:
    """The field of each number. What a point says beside a number tells it from the others."""
    owner, _, last = field.rpartition(".")
    counts, points, seen = Counter(positions), Counter[int](period["positions"]), Counter[int]()
    endings = _TELLING if len(counts) < len(positions) else _COMPONENT
    keys = sorted(key for key in period if key.startswith(f"{owner}.") and key.endswith(endings))
    columns = [_labels(period, key) for key in keys]
    for position in positions:
        count, index = counts[position], seen[position]
        seen[position] += 1
        stated = (column[position] for column in columns)
        if labels := next((each for each in stated if len(set(each)) == len(each) == count), None):
            yield f"{owner}.{labels[index]}.{last}"
        else:
            yield f"repeat{index + 1}.{field}" if index and count > points[position] else field


def _labels(period: Properties, key: str) -> dict[int, list[str]]:
    labels = defaultdict(list)
    for position, texts in zip(period["positions"], period[key], strict=True):
        for code in filter(None, texts.split("|")):
            title = codes.title("priceComponent", code) if key.endswith(_COMPONENT) else None
            labels[position].append(title.split()[-1].lower() if title else code)
    return labels


def units_of(fields: Sequence[str], quantity: Quantity) -> list[str]:
    type, business = quantity.header.type, quantity.facts.get("businessType")
    is_sum = type in _SUM_DOCUMENTS or business in _SUM_BUSINESS
    units = tuple(quantity.units.items())
    return [_unit(field, units, is_sum, type == _IMBALANCE_PRICES) for field in fields]


@lru_cache(maxsize=1024)
def _unit(field: str, stated: tuple[tuple[str, str], ...], is_sum: bool, is_price: bool) -> str:
    """The unit of a field such as `quantity` or `energy_Price.amount`.

    A `Financial_Price` is a sum of money, unless its series is a price and it a component of that.
    """
    field, units = _REPEAT.sub("", field).lower(), dict(stated)
    own, currency = field.partition("_")[0], units.get("currency", "")
    if own == "energysum":  # DataHub's name for quantity times price
        return currency
    if not field.endswith("amount"):
        return _first(units, own, "quantity", "measurement", "measure", "energy", "")
    if not currency or is_sum or own == "congestioncost" or (own == "financial" and not is_price):
        return currency
    of_energy = ("energyprice", "energy") if own.endswith("energy") else ()
    per = _first(units, f"{own}price", *of_energy, "price", "energyprice")
    return f"{currency}/{per}" if per and per != currency else currency


def _first(units: dict[str, str], *roles: str) -> str:
    return next((units[role] for role in roles if role in units), "")
