"""Deterministic identifiers."""

import re
from hashlib import blake2b

FORMAT_VERSION = 2
"""Of the database, and of exports, which hold the stored shape."""

_UUID = re.compile(r"_?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})", re.IGNORECASE)


def make_uid(*parts: object) -> str:
    """Sixteen hex digits that depend only on the parts. Stored graphs rely on this recipe."""
    key = "\x1f".join(["" if part is None else str(part) for part in parts])
    return blake2b(key.encode("utf-8", "backslashreplace"), digest_size=8).hexdigest()


def canonical_id(mrid: str) -> str:
    """A UUID in lower case with no leading underscore; any other id as it is."""
    match = _UUID.fullmatch(mrid)
    return match[1].lower() if match else mrid


EDITS_UID = make_uid("InstanceSet", "edits")
"""The default InstanceSet, which holds what was made through the API or the CLI."""

EDITS_PROPERTIES = {"uid": EDITS_UID, "name": "Edits", "caption": "Edits", "format": "edits"}
