"""What the tree and the pictures say about the numbers in the lineage of one number."""

from collections.abc import Mapping, Sequence
from typing import Any

from kg.answers import wording
from kg.store.objects import short_place

Number = Mapping[str, Any]


def chosen(numbers: Sequence[Number], most: int) -> tuple[list[Number], str | None]:
    """Those to show, corrected ones before others, and a line about the rest."""
    if len(numbers) <= most:
        return list(numbers), None
    ranked = sorted(range(len(numbers)), key=lambda index: not numbers[index]["corrected"])
    shown, rest = sorted(ranked[: most - 1]), ranked[most - 1 :]
    corrected = sum(numbers[index]["corrected"] for index in rest)
    note = f"and {len(rest):,} more numbers, {corrected or 'none'} of them corrected since"
    return [numbers[index] for index in shown], note


def stated(number: Number, among: Sequence[Number]) -> str:
    """Such as `70 MWh`, after its field if the others have another."""
    text = wording.amount(number["value"], number["unit"])
    is_mixed = any(other["field"] != number["field"] for other in among)
    return f"{number['field']} {text}" if is_mixed else text


def when(number: Number) -> str:
    return wording.interval(number["start"], number["end"]) if number["start"] else ""


def place(number: Number) -> str:
    """Its file, with its cell or its line. A job's numbers have none."""
    return short_place(number["file"], number["cell"] or number["line"])


def correction(number: Number) -> str:
    if not number["corrected"]:
        return ""
    if number["now"] is None:
        return "withdrawn since"
    return f"corrected since: {wording.change(number['value'], number['now'], number['unit'])}"
