"""Counting what a load did, and telling it: notes first, warnings by kind, refused files last."""

import logging
import re
from collections import Counter, defaultdict
from pathlib import PurePath
from typing import TypedDict

from kg.errors import InputError, located
from kg.readers.records import Place, Understood
from kg.store import changes
from kg.store.files import File

log = logging.getLogger("kg")

_SHOWN_OF_A_KIND = 3
# What differs between warnings of one kind: details, quotations, numbers and the names of slots.
_PARTICULARS = re.compile(
    r""".*(?=\(see `kg history`)|: .*| `kg query .*|'[^']*'|"[^"]*"|\S*(\d|\w\.\w|[a-z][A-Z])\S*"""
)


class Refusal(TypedDict):
    file: str | None
    place: int | str | None
    cause: str


class TableReport(Understood):
    file: str


class Report(TypedDict):
    """What a load did. `new`, `present`, `skipped` and `moved` count files and zip members."""

    new: int
    present: int
    skipped: int
    refused: list[Refusal]
    documents: int
    series: int
    objects: int
    changed: int
    warnings: int
    moved: int
    withdrawn: int
    tables: list[TableReport]


class Tally:
    def __init__(self) -> None:
        self.report = Report(
            new=0,
            present=0,
            skipped=0,
            refused=[],
            documents=0,
            series=0,
            objects=0,
            changed=0,
            warnings=0,
            moved=0,
            withdrawn=0,
            tables=[],
        )
        self.declaring: list[str] = []
        """The uids of the files that declared objects."""
        self._shown: dict[str, list[str]] = defaultdict(list)
        self._skipped = Counter[str]()
        self._more: dict[str, list[str]] = defaultdict(list)

    def count(self, outcome: File | InputError) -> None:
        report = self.report
        if isinstance(outcome, InputError):
            refusal = Refusal(file=outcome.file, place=outcome.place, cause=outcome.cause)
            report["refused"].append(refusal)
            return
        path = outcome.properties["path"]
        replaced = [change for change in outcome.changes if changes.is_worth_telling(change[1])]
        nothing_new = outcome.present and not outcome.new.total() and not outcome.changes
        report["present" if outcome.known or (nothing_new and not outcome.declares) else "new"] += 1
        report["documents"] += outcome.new["documents"]
        report["series"] += outcome.new["series"]
        report["objects"] += outcome.new["objects"]
        report["withdrawn"] += outcome.new["withdrawn"]
        report["changed"] += len(replaced)
        report["moved"] += outcome.moved
        report["tables"] += ({"file": path, **table} for table in outcome.tables)
        if outcome.read_again:
            log.info("%s", located("it was read anew, in place of its earlier reading", None, path))
        if outcome.declares:
            self.declaring.append(outcome.uid)
        for place, message in outcome.warnings:
            self.warn(message, place, path)
        for what, change in replaced:
            self.warn(changes.in_words(what, change), None, path)
        if outcome.dropped and outcome.dropped[1]:
            self.warn(outcome.dropped[0], None, path)
        elif outcome.dropped:
            log.info("%s", located(outcome.dropped[0], None, path))

    def warn(self, message: str, place: Place, file: str) -> None:
        self.report["warnings"] += 1
        kind = _PARTICULARS.sub("", message)
        if len(self._shown[kind]) < _SHOWN_OF_A_KIND:
            self._shown[kind].append(located(message, place, file))
        else:
            self._more[kind].append(file)
            log.debug("%s", located(message, place, file))

    def skip(self, file: str) -> None:
        self.report["skipped"] += 1
        level = logging.INFO if self.report["skipped"] <= _SHOWN_OF_A_KIND else logging.DEBUG
        log.log(level, "%s: skipped, as it is in no format that kg reads", file)
        if level == logging.DEBUG:
            self._skipped[PurePath(file).suffix.lower() or "no extension"] += 1

    def skip_unclear(self, error: InputError, file: str) -> None:
        self.report["skipped"] += 1
        self.warn(f"skipped: {error.cause}", error.place, file)

    def tell(self) -> None:
        if self._skipped:
            kinds = ", ".join(f"{count:,} {kind}" for kind, count in self._skipped.most_common(8))
            log.info("and %s more skipped: %s", f"{self._skipped.total():,}", kinds)
        for kind, messages in self._shown.items():
            for message in messages:
                log.warning("%s", message)
            if more := self._more[kind]:
                files = f"{len(set(more)):,} files" if len(set(more)) > 1 else more[0]
                log.warning("and %s more like that, in %s", f"{len(more):,}", files)
        for refusal in self.report["refused"]:
            log.error("%s", located(refusal["cause"], refusal["place"], refusal["file"]))
