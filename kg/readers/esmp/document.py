"""One document, in two passes: its uid depends on all its content, and its series' on that."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from hashlib import blake2b
from tempfile import TemporaryFile
from typing import IO

from kg import codes, model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.model.properties import Instant, parse_number
from kg.readers.esmp.facts import identifying, normal_form
from kg.readers.esmp.header import RECEIVER, SENDER, Header
from kg.readers.esmp.items import Item, Warnings, is_item, read_item
from kg.readers.esmp.lists import Overlaps
from kg.readers.esmp.references import add_references, document_keys, pointers_in, reasons_in
from kg.readers.esmp.series import SeriesBuilder, properties_of
from kg.readers.esmp.tree import Element, Facts, as_list
from kg.readers.records import Claim, Node, Properties, Records, present

_PART_WEIGHT = 20_000
_SERIES_IN_MEMORY = 1000
_FAULT = "999"


def read_document(root: Element, children: Iterator[Element]) -> Iterator[Records]:
    records = Records(about_file=present({"namespace": root.namespace}))
    top = Element(root.name, root.line)
    digests: dict[str, bytearray] = defaultdict(bytearray)
    seen = Counter[str]()
    overlaps = Overlaps()
    with closing(_Shelf()) as shelf:
        for child in children:
            digests[child.name] += child.fingerprint()
            if is_item(child):
                seen[child.name] += 1
                item = _read_series(child, seen[child.name], records.warnings)
                _note(overlaps, item, {})
                shelf.put(item)
            else:
                top.children.append(child)
        if root.points:
            raise InputError("a Point stands outside any series", root.points.lines[0])
        content = blake2b(b"".join(digests[name] for name in sorted(digests))).hexdigest()
        item = read_item(top, "", records.warnings)
        header, as_written = _headers(item, content)
        _add_document(records, item, header)
        builder = SeriesBuilder(header, as_written, overlaps.listed(header))
        for item in shelf:
            try:
                builder.add(records, item)
            except (OverflowError, ValueError):
                raise InputError(
                    "the series' points lie outside the years 1 to 9999", item.line
                ) from None
            if records.weight > _PART_WEIGHT:
                yield records
                records = Records()
    yield records


def _read_series(element: Element, number: int, warnings: Warnings) -> Item:
    place = f"/{element.name}[{number}]"
    if element.name.endswith("Period"):  # values of the document itself get a series around them
        period, element = element, Element("TimeSeries", element.line)
        element.children = [period]
    return read_item(element, place, warnings)


class _Shelf:
    """Holds the series between the passes: the latest in memory, and any before in a file."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self.file: IO[bytes] | None = None
        self.filed = 0

    def put(self, item: Item) -> None:
        if len(self.items) == _SERIES_IN_MEMORY:
            self.file = self.file or TemporaryFile()  # noqa: SIM115 - `close` closes it
            pickle.dump(self.items, self.file)
            self.items, self.filed = [], self.filed + 1
        self.items.append(item)

    def __iter__(self) -> Iterator[Item]:
        if self.file:
            self.file.seek(0)
            for _ in range(self.filed):
                yield from pickle.load(self.file)
        yield from self.items

    def close(self) -> None:
        if self.file:
            self.file.close()


def _note(overlaps: Overlaps, item: Item, outer: Facts) -> None:
    parts = list(item.parts())
    if item.name == "Bid_TimeSeries" and item.text("mRID") and not parts:
        facts, own = {"mRID": item.text("mRID")}, {}  # its id alone counts, and there are many
    else:
        facts = normal_form(item.facts.items())
        own = identifying(item.name, facts, item.texts(), outer)
    times = ((period.start, period.end, period.resolution) for period in item.periods)
    overlaps.note(item.place, item.name, facts, own, times)
    for part in parts:
        _note(overlaps, part, own)


def _headers(item: Item, content: str) -> tuple[Header, Header]:
    """The document's header, and the same as it was written, if that differs."""
    for name in ("mRID", "type", "process.processType", SENDER, RECEIVER):
        item.text(name)  # refuses what stands twice
    uid = make_uid("document", item.name, content)
    header = Header.of(uid, item.name, item.facts)
    as_written = Header.of(uid, item.name, item.as_written, as_written=True)
    return header, header if as_written == header else as_written


def _add_document(records: Records, item: Item, header: Header) -> None:
    uid = header.uid
    add_references(
        records, uid, pointers_in("", item.facts, item.pointers, header), header, item.line
    )
    item.facts.pop("process.processType", None)
    interval = _take_interval(item, records.warnings)
    properties = properties_of(records, model.MarketDocument, uid, item) | interval
    kind = codes.title("document", header.type) or item.name.partition("_")[0]
    properties |= document_keys(header) | present(
        {
            "element": item.name,
            "processType": header.process,
            "caption": f"{kind} {header.mrid or ''}".strip(),
            "keywords": f"{header.type or ''} {kind} {item.name.replace('_', ' ')}".strip(),
            "knownAt": properties.get("createdDateTime"),
            "revisionRank": _revision_rank(item, records),
        }
    )
    records.add(Node(model.MarketDocument, uid, properties, Claim.OWNED, item.line))
    _check_header(records, item, header)


def _take_interval(item: Item, warnings: Warnings) -> Properties:
    """The time that the document covers, under whichever name its type has for it."""
    starts = [name for name in item.facts if name.endswith("timeInterval.start")]
    if len(starts) != 1 or isinstance(item.facts[starts[0]], list):
        return {}
    prefix = starts[0].removesuffix("start")
    return present({end: item.take(prefix + end, Instant(), warnings) for end in ("start", "end")})


def _revision_rank(item: Item, records: Records) -> float:
    revision = item.text("revisionNumber")
    try:
        return parse_number(revision or "0")
    except ValueError:
        cause = f"revisionNumber {revision!r} is not a number, so it counts as 0"
        records.warn(item.line_of("revisionNumber"), cause)
        return 0.0


def _check_header(records: Records, item: Item, header: Header) -> None:
    if not item.facts:
        raise InputError(f"the {item.name} is empty", item.line)
    for what, stated in (("mRID", header.mrid), ("sender", header.sender)):
        if not stated:
            records.warn(item.line, f"the document has no {what}")
    # An API answers with an acknowledgement of no document when it has no data to give.
    reasons = reasons_in(item.facts)
    of_no_document = "received_MarketDocument.mRID" not in item.facts
    if item.name.startswith("Acknowledgement") and (
        of_no_document or _FAULT in as_list(item.facts.get("Reason.code"))
    ):
        says = "; ".join(reasons) or "nothing"
        records.warn(item.line_of("Reason"), f"no data, only an acknowledgement that says: {says}")
