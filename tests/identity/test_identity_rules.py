"""Each row of the table: its two spellings are one quantity, and other quantities stay apart."""

import pytest
from documents import BELGIUM, GERMANY, document, hour, period, series
from hypothesis import given, settings
from hypothesis import strategies as st
from identity.identity_samples import LATER, Read
from oasis.oasis_samples import download, prices, table

from kg.codes import NO_AREA
from kg.codes.identity import OASIS, rules

EVERY_ROW = pytest.mark.parametrize(
    "rule", rules(), ids=lambda rule: f"{rule.kind}-{rule.attribute or rule.others[0]}"
)


def spellings(rule, choose):
    """Facts for an original and for its correction, and whether the correction is negative."""
    name, other = rule.attribute, choose(rule.others or [""])
    match rule.kind:
        case "spelling":
            return {other: BELGIUM}, {name: BELGIUM}, False
        case "code":
            return {name: other}, {name: rule.value}, False
        case "default":
            return {}, {name: rule.value}, False
        case "sign":
            return {name: choose(["A01", "A03"])}, {name: other}, True
        case "side":
            region = choose([other, NO_AREA, GERMANY])
            zone = "10Y1001A1001A44P" if region == GERMANY else BELGIUM
            return {name: zone, rule.value: region}, {name: region, rule.value: zone}, True
        case "version":
            order = list(rule.order)
            first = choose(range(len(order) - 1))
            return {name: order[first]}, {name: choose(order[first + 1 :])}, False
        case "note":
            return {other.replace("*", "X"): "1"}, {other.replace("*", "X"): "2"}, False
    same = {name.replace("*", "bid_Original", 1).replace("*", "bid_Bid"): "P1D"}
    return same | {"mRID": "first"}, same | {"mRID": "second"}, False


def with_context(rule, choose, facts):
    context = {name: choose(wanted).replace("*", "X1") for name, wanted in rule.when.items()}
    stated = {"document.type": choose(rule.types or ["A25"]), **context, **facts}
    return {name: text for name, text in stated.items() if text}


def file_of(facts, value, later=False, subject="a"):
    """The name and the content of a file with one value, which is of some subject."""
    facts = dict(facts)
    if (type := facts.pop("document.type")) == OASIS:
        rows = [row | facts for row in prices([value], node=subject)]
        return f"{subject}_{download(9 if later else 3)}", table(rows)
    of_header = [name for name in facts if name.startswith("document.")]
    header = {name.removeprefix("document."): facts.pop(name) for name in of_header}
    header |= {"created": LATER} if later else {}
    step = facts.pop("calendarStep", "PT60M")
    values = period(
        [value], end=hour(24 if step == "P1D" else 1), resolution=step, field="quantity"
    )
    content = series(values, **facts, subject=subject)
    # An outage keeps its id, where other corrections have a new one.
    mrid = subject if type in ("A77", "A80") else f"{subject}{later}"
    return f"{subject}{later}.xml", document(content, type=type, mRID=mrid, **header)


def timelines(facts, **more):
    name, content = file_of(facts, 1, **more)
    return Read(content, name).uids("Timeline")


@EVERY_ROW
@settings(max_examples=12)
@given(data=st.data())
def test_both_spellings_are_on_one_timeline_and_nothing_else_is(rule, data):
    def choose(options):
        return data.draw(st.sampled_from(options))

    old, new, _ = spellings(rule, choose)
    context = with_context(rule, choose, {})
    original = timelines(context | old)
    assert len(original) == 1
    assert timelines(context | new, later=True) == original
    assert timelines(context | new, subject="b") != original
    if rule.kind in ("spelling", "code", "default", "identity"):
        name = next(iter(new))
        assert timelines(context | new | {name: "P2D"}) != original
    if rule.types and OASIS not in rule.types and rule.kind != "identity":
        elsewhere = context | {"document.type": "B14"}
        is_ever_identity = rule.attribute not in ("document.type", "settlement_Series.version")
        assert (timelines(elsewhere | old) != timelines(elsewhere | new)) or not is_ever_identity


def test_a_correction_in_the_other_spelling_replaces_the_original(kb, write):
    def last(options):
        return options[-1]

    wanted, paths = [], []
    for number, rule in enumerate(rules()):
        old, new, negative = spellings(rule, last)
        value, subject = number + 1, f"row{number}"
        # A higher version holds even if it was sent first.
        late = rule.kind != "version"
        paths.append(write(*file_of(with_context(rule, last, old), 999, not late, subject)))
        paths.append(write(*file_of(with_context(rule, last, new), value, late, subject)))
        wanted.append(-value if negative else value)
    assert kb.load(*paths)["refused"] == []
    found = kb.find(class_="Timeline", limit=1000)
    in_force = [row["value"] for timeline in found for row in kb.values(timeline)]
    assert sorted(in_force, key=abs) == wanted
    assert len({timeline["name"] for timeline in found}) == len(wanted)


def test_a_unit_in_small_letters_is_the_same_unit():
    def timelines(unit):
        facts = {"quantity_Measure_Unit__name": unit}
        return Read(document(series(period([1, 2]), **facts))).uids("Timeline")

    assert timelines("MWh") == timelines("MWH") != timelines("KWH")
