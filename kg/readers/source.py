"""Finding the files behind paths: folders are walked, and zips are opened."""

import hashlib
import io
import os
import re
import shutil
import tempfile
import weakref
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import filterfalse
from pathlib import Path
from typing import IO

from kg.errors import InputError
from kg.readers import limits
from kg.readers.options import Unclear

MEMBER_SEPARATOR = "!"
_IN_MEMORY = 4 * limits.MB
_COPY = re.compile(
    r"(?i)( ?\([0-9]{1,3}\)|( -)?[ _](copy|kopie|kopi|copie|copia)( [0-9]{1,3})?| \(copy\))+$"
)
_ZIP_FAULTS = Exception
"""Each method of compression has errors of its own, and zipfile passes them all on."""


@dataclass
class Source:
    """One file or zip member."""

    path: str
    """Absolute. A member is `archive.zip!member.xml`."""
    size: int
    open: Callable[[], IO[bytes]]
    named: bool = False
    """The user named this very file, so passing over it would be wrong."""
    archive: str | None = None
    member: str | None = None
    inside: tuple[str, ...] = ()
    """Of a member: the parts of its path in the archive."""

    @property
    def name(self) -> str:
        return self.parts[-1]

    @property
    def parts(self) -> tuple[str, ...]:
        """The folders and zips that it is in, and then its name."""
        return Path(self.archive or self.path).parts + self.inside

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(65536)

    @cached_property
    def sha256(self) -> str:
        digest = hashlib.sha256()
        for chunk in self.chunks():
            digest.update(chunk)
        return digest.hexdigest()

    def chunks(self) -> Iterator[bytes]:
        if self.size <= len(self.head):
            yield self.head
        else:
            with self.open() as stream:
                yield from iter(partial(stream.read, 1 << 20), b"")

    def whole(self) -> bytes:
        """All bytes, for formats that cannot be streamed."""
        self.check_fits_in_memory()
        return b"".join(self.chunks())

    def check_fits_in_memory(self) -> None:
        check_size(self.size, limits.WHOLE_FILE_SIZE, "a file of this format")

    @cached_property
    def is_workbook(self) -> bool:
        """Whether this is an office file, which is a zip in form only."""
        if not self.head.startswith(b"PK"):
            return False
        if b"mimetypeapplication/vnd.oasis.opendocument" in self.head[:100]:
            return True
        try:
            with self.open() as stream, zipfile.ZipFile(stream) as archive:
                return "[Content_Types].xml" in archive.namelist()
        except _ZIP_FAULTS:
            return False

    @property
    def workbook_head(self) -> str:
        """The first of a workbook's texts, in their markup: enough to find its headings."""
        parts = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml")
        try:
            with self.open() as stream, zipfile.ZipFile(stream) as archive:
                heads = [archive.open(p).read(16384) for p in parts if p in archive.namelist()]
        except _ZIP_FAULTS:
            return ""
        return b"".join(heads).decode("utf-8", "replace")


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{size // limits.MB:,} MB is over the limit of {limit // limits.MB:,} MB for {what}"
        )


def check_member(member: zipfile.ZipInfo) -> None:
    """Refuse a member that would unpack to too much. zipfile holds it to its declared size."""
    check_size(member.file_size, limits.FILE_SIZE, "an unpacked file")
    allowed = max(member.compress_size * limits.COMPRESSION_RATIO, limits.COMPRESSION_RATIO_FROM)
    if member.file_size > allowed:
        raise InputError(
            f"it unpacks to over the limit of {limits.COMPRESSION_RATIO} times its size; "
            "if it is real data, unpack it and load that"
        )


def files_in(paths: Iterable[str | os.PathLike[str]]) -> Iterator[tuple[Path, bool] | InputError]:
    """Each file below the paths, in order of name, and whether it was named itself."""
    for given in paths:
        path = Path(given).expanduser().resolve()
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises without permission
            yield path, True
            continue
        faults: list[OSError] = []
        for folder, folders, names in os.walk(path, onerror=faults.append):
            folders[:] = sorted(name for name in folders if not _is_clutter(name))
            for inner in (Path(folder, name) for name in folders):
                if inner.is_symlink() and not _is_walked(inner.resolve(), path):
                    cause = "it is a link to another folder; name it to load that"
                    yield Unclear(cause, file=printable_path(inner))
            for name in sorted(filterfalse(_is_clutter, names), key=_in_order):
                yield Path(folder, name), False
        yield from (InputError(str(fault.strerror), file=fault.filename) for fault in faults)


def sources_in(path: Path, named: bool) -> Iterator[Source | InputError]:
    """The file itself, or a zip's members. What cannot be opened comes as an error."""
    text = printable_path(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is not a regular file")
        source = Source(text, path.stat().st_size, lambda: path.open("rb"), named)
        check_size(source.size, limits.FILE_SIZE, "a file")
        yield from _Unpacker().sources(source, depth=0)
    except OSError as error:
        yield InputError(str(error.strerror).lower(), file=text)
    except InputError as error:
        yield InputError(error.cause, file=text)


def printable_path(path: Path) -> str:
    """A path as it is stored: bytes that are not text become escapes."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def without_copy_mark(stem: str) -> tuple[str, int]:
    """A name without the mark that a browser or a file manager gives a copy, and its number."""
    marks = _COPY.search(stem)
    if not marks or not marks.start():
        return stem.removeprefix("Copy of "), int(stem.startswith("Copy of "))
    return stem[: marks.start()], int("".join(re.findall("[0-9]+", marks[0])[-1:]) or 1)


def _in_order(name: str) -> tuple[str, int, str]:
    """By name, but a copy is the later download and follows its original."""
    folder, slash, own = name.rpartition("/")
    stem, dot, suffix = own.rpartition(".")
    original, number = without_copy_mark(stem)
    return f"{folder}{slash}{original}{dot}{suffix}", number, name


def _is_walked(folder: Path, top: Path) -> bool:
    return folder.is_relative_to(top) and not any(map(_is_clutter, folder.relative_to(top).parts))


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) and name not in (".", "..")


class _Unpacker:
    """Opens one zip and those inside it, within one allowance of unpacked bytes."""

    def __init__(self) -> None:
        self.unpacked = 0

    def sources(self, source: Source, depth: int) -> Iterator[Source | InputError]:
        if not source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")) or source.is_workbook:
            yield source
            return
        if depth == limits.ZIP_NESTING:
            raise InputError(f"zips are nested deeper than the limit of {limits.ZIP_NESTING}")
        with source.open() as stream:
            try:
                archive = zipfile.ZipFile(stream)
            except _ZIP_FAULTS as error:
                raise InputError(f"the zip is damaged or cut off ({error})") from None
            yield from self._members(source, archive, depth)

    def _members(
        self, outer: Source, archive: zipfile.ZipFile, depth: int
    ) -> Iterator[Source | InputError]:
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: _in_order(member.filename))
            if not member.filename.endswith("/")
            and not any(map(_is_clutter, member.filename.split("/")))
        ]
        if not members:
            raise InputError("the zip holds no files")
        self.unpacked += sum(member.file_size for member in members)
        check_size(self.unpacked, limits.UNPACKED_SIZE, "all that a zip unpacks to")
        seen: Counter[str] = Counter()
        for member in members:
            seen[member.filename] += 1
            repeat = f"#{seen[member.filename]}" if seen[member.filename] > 1 else ""
            path = f"{outer.path}{MEMBER_SEPARATOR}{member.filename}{repeat}"
            root = outer.archive or outer.path
            try:
                opener = _extract(archive, member)
                inner = Source(path, member.file_size, opener, False, root, path[len(root) + 1 :])
                inner.inside = outer.inside + Path(member.filename + repeat).parts
                yield from self.sources(inner, depth + 1)
            except InputError as error:
                yield InputError(error.cause, file=path)


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Callable[[], IO[bytes]]:
    check_member(member)
    try:
        if member.file_size <= _IN_MEMORY:
            return partial(io.BytesIO, archive.read(member))
        unpacked = _Unpacked()
        with archive.open(member) as packed, unpacked.path.open("wb") as target:
            shutil.copyfileobj(packed, target)
    except _ZIP_FAULTS as error:
        cause = "it is encrypted" if member.flag_bits & 1 else error
        raise InputError(f"the zip member cannot be unpacked: {cause}") from None
    return unpacked.open


class _Unpacked:
    """A temporary file that lasts as long as something can still open it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="kg-"), "member")
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)

    def open(self) -> IO[bytes]:
        return self.path.open("rb")
