"""IRIs and their short names. Every version of CIM has the one prefix `cim:`."""

import re
from functools import lru_cache
from urllib.parse import quote, unquote

from kg.model.identity import canonical_id

PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "prov": "http://www.w3.org/ns/prov#",
    "cim": "https://cim.ucaiug.io/ns#",
    "md": "http://iec.ch/TC57/61970-552/ModelDescription/1#",
    "dm": "http://iec.ch/TC57/61970-552/DifferenceModel/1#",
    "eu": "http://iec.ch/TC57/CIM100-European#",
    "entsoe": "http://entsoe.eu/CIM/SchemaExtension/3/1#",
    "kg": "urn:kg:schema#",
    "extra": "urn:kg:extra#",
}
EXPORT = "urn:kg:export"
"""The subject that carries an export's format version."""
OBJECT = "urn:kg:object:"
"""Followed by a uid."""

_ID = "urn:kg:id:"
_BY_NAMESPACE = {namespace: prefix for prefix, namespace in PREFIXES.items()} | {
    "http://iec.ch/2002/schema/CIM_difference_model#": "dm"
}
_CIM = re.compile(
    r"https?://(?:iec\.ch/TC57/(?:\d{4}/CIM-schema-cim\w+|CIM\d*|CIM-generic)"
    r"|cim\.ucaiug\.io/(?:ns|CIM\d+(?:/draft)?)|ucaiug\.org/ns/CIM)[#/]",
    re.IGNORECASE,
)
_LOCAL = re.compile(r"[A-Za-z_](?:[\w.-]*[\w-])?", re.ASCII)
_LITERAL = re.compile(r"[A-Z]\w*\.\w+", re.ASCII)


def split(name: str) -> tuple[str, str]:
    """The namespace or prefix with its separator, and the local name."""
    cut = (name.rfind("#") + 1) or max(name.rfind("/"), name.rfind(":")) + 1
    return name[:cut], name[cut:]


@lru_cache(maxsize=4096)
def compact(iri: str) -> str:
    """`cim:Market` for a known namespace; any other IRI stays whole."""
    namespace, local = split(iri)
    prefix = "cim" if _CIM.fullmatch(namespace) else _BY_NAMESPACE.get(namespace)
    return f"{prefix}:{local}" if prefix else iri


def expand(name: str) -> str:
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local if prefix in PREFIXES else name


@lru_cache(maxsize=4096)
def is_foreign_name(name: str) -> bool:
    """Whether a name is from someone else's vocabulary, and every syntax can write it."""
    namespace, local = split(expand(name))
    return bool(
        _LOCAL.fullmatch(local)
        and re.fullmatch(r"(https?://[\w.-]+|urn:)[\w./:~=+,@-]*[#/:]", namespace, re.ASCII)
        and not namespace.startswith(("http://www.w3.org/XML/", "http://www.w3.org/2000/xmlns"))
        and compact(namespace + local) == name
        and not name.startswith(("rdf:", "kg:", "extra:"))
    )


def is_enum_literal(name: str, predicate: str) -> bool:
    """Whether a name such as `cim:PhaseCode.ABC` is a value, and not an object."""
    namespace, local = split(name)
    in_vocabulary = namespace[:-1] in PREFIXES or namespace == split(predicate)[0]
    return in_vocabulary and bool(_LITERAL.fullmatch(local))


def escape(key: str) -> str:
    """Any property name as a local name that XML allows: `a[2]` is `a_x5B_2_x5D_`."""
    odd = r"_(?=x)|[^A-Za-z0-9_.-]|\A[0-9.-]|\.\Z"
    return re.sub(odd, lambda match: f"_x{ord(match[0]):X}_", key)


def unescape(local: str) -> str:
    def character(match: re.Match[str]) -> str:
        point = int(match[1], 16)
        return match[0] if 0xD800 <= point < 0xE000 or point > 0x10FFFF else chr(point)

    return re.sub(r"_x([0-9A-F]{1,6})_", character, local)


def is_uuid(id: str) -> bool:
    return len(canonical_id(id)) == 36 and canonical_id(f"_{id[-36:]}") == canonical_id(id)


def id_of(iri: str) -> str:
    """`_x`, `#_x`, `http://host/model#_x` and `urn:uuid:x` all name the object x."""
    if iri.startswith((_ID, OBJECT)):
        return unquote(iri.split(":", 3)[3]) or iri
    if iri.lower().startswith("urn:uuid:"):
        id = iri[len("urn:uuid:") :]
    elif "#" in iri[:-1] or is_uuid(split(iri)[1]):
        id = split(iri)[1]
    else:
        id = iri
    return canonical_id(id.removeprefix("_") or id or iri)


def iri_of(id: str) -> str:
    """An IRI that `id_of` reads as this id."""
    return f"urn:uuid:{canonical_id(id)}" if is_uuid(id) else _ID + quote(id, safe="")
