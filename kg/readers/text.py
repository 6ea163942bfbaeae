"""The one place where bytes become text."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from functools import cached_property

from kg.errors import InputError
from kg.readers import limits
from kg.readers.options import Options, is_encoding
from kg.readers.source import Source, check_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_USUAL_CODE_PAGE = "cp1252"


class Input:
    """A source, with the user's options and its text."""

    def __init__(self, source: Source, options: Options | None = None) -> None:
        self.source = source
        self.options = options or Options()
        self.warnings: list[str] = []
        self.progress: Callable[[float], None] = lambda share: None
        """A reader of large files calls this with the share of its work that is done."""
        self.step_of: Callable[[str, int], str | None] = lambda timeline, instant: None
        """A Timeline's resolution at a time, for a table that is too short to show its own."""
        self.previous: str | None = None
        """The uid of the file that was last loaded from the same path."""

    @cached_property
    def head(self) -> str:
        """The start of the text, good enough to tell formats apart."""
        head = self.source.head.decode(self._marked or "utf-8", "replace")
        return head.lstrip("\ufeff \t\r\n")

    @cached_property
    def _marked(self) -> str | None:
        """The encoding that the first bytes give away."""
        head = self.source.head
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        if len(head) >= 4 and 0 in head[:2] and head[:2] != b"\0\0":
            return "utf-16-be" if head[0] == 0 else "utf-16-le"
        return None

    @cached_property
    def encoding(self) -> str:
        if self._marked:
            return self._marked
        if declared := _DECLARED.match(self.source.head):
            name = declared[1].decode()
            if not is_encoding(name):
                raise InputError(f"the declared encoding {name!r} is unknown", 1)
            # A declaration that could be read byte by byte is not really in UTF-16.
            if not codecs.lookup(name).name.startswith("utf") and not self._is_utf8():
                return name
        if self._is_utf8():
            return "utf-8"
        if self.options.encoding:
            return self.options.encoding
        # XML has to say so if it is not UTF-8. Either is then refused at the faulty line.
        if self.head.startswith("<") or self._is_damaged_utf8():
            return "utf-8"
        self.warnings.append(
            "it is not UTF-8, so it was read as Windows-1252; "
            "if names look wrong, unload it and give --encoding"
        )
        return _USUAL_CODE_PAGE

    def _is_utf8(self) -> bool:
        """Text in a legacy code page is next to never valid UTF-8 by chance."""
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for chunk in self.source.chunks():
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
        return True

    def _is_damaged_utf8(self) -> bool:
        """Whether good characters outweigh bad bytes, so that a code page would garble them."""
        balance = 0
        for text in codecs.iterdecode(self.source.chunks(), "utf-8", "replace"):
            beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
            balance += beyond_ascii - 2 * text.count("\ufffd")
        return balance >= 0

    def chunks(self) -> Iterator[str]:
        """The text in pieces, without byte-order marks."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        line, first = 1, True
        try:
            for chunk in self.source.chunks():
                text = decoder.decode(chunk)
                line += text.count("\n")
                yield text.lstrip("\ufeff") if first else text
                first = False
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            cause = f"the text is not valid {self.encoding}; name its encoding with --encoding"
            raise InputError(cause, line) from None

    def whole(self) -> str:
        self.source.check_fits_in_memory()
        return "".join(self.chunks())

    def lines(self) -> Iterator[str]:
        """The lines with their endings, which may be LF, CRLF or CR."""
        rest = ""
        for chunk in self.chunks():
            *complete, rest = io.StringIO(rest + chunk, newline="").readlines() or [""]
            check_size(len(rest), 10 * limits.MB, "one line")
            yield from complete
        if rest:
            yield rest
