"""Where this user's Maven would look for a jar."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

from jgo.constants import MAVEN_CENTRAL_URL, default_maven_repo

from kg.errors import DatabaseError


@dataclass(frozen=True)
class Sources:
    """Folders to copy jars from, and the repository, if any, to ask for the rest."""

    folders: tuple[Path, ...] = ()
    url: str | None = None
    login: tuple[str, str] | None = field(default=None, repr=False)


def sources() -> Sources:
    """KG_JARS alone if it is set; otherwise the local repository, then the mirror or Central."""
    if offline := os.environ.get("KG_JARS"):
        return Sources((Path(offline).expanduser(),))
    settings = _read(Path.home() / ".m2" / "settings.xml")
    local = Path(_text(settings, "localRepository") or default_maven_repo())
    mirror = _mirror_of_central(settings)
    if mirror is None:
        return Sources((local,), MAVEN_CENTRAL_URL)
    url = _text(mirror, "url").rstrip("/")
    if url.startswith("file:"):
        return Sources((local, Path(url2pathname(urlsplit(url).path))))
    return Sources((local,), url, _login(settings, _text(mirror, "id")))


def _read(file: Path) -> ElementTree.Element:
    try:
        return ElementTree.parse(file).getroot()
    except FileNotFoundError:
        return ElementTree.Element("settings")
    except (OSError, ElementTree.ParseError) as error:
        raise DatabaseError(f"Cannot read {file}: {error}. Mend it, or set KG_JARS.") from error


def _mirror_of_central(settings: ElementTree.Element) -> ElementTree.Element | None:
    """As in Maven, a mirror of exactly `central` wins over the first pattern that covers it."""
    covering = []
    for mirror in settings.iterfind("{*}mirrors/{*}mirror"):
        patterns = {pattern.strip() for pattern in _text(mirror, "mirrorOf").split(",")}
        if patterns == {"central"}:
            return mirror
        if patterns & {"central", "*", "external:*"} and "!central" not in patterns:
            covering.append(mirror)
    return covering[0] if covering else None


def _login(settings: ElementTree.Element, mirror_id: str) -> tuple[str, str] | None:
    for server in settings.iterfind("{*}servers/{*}server"):
        if _text(server, "id") == mirror_id and _text(server, "username"):
            return _text(server, "username"), _text(server, "password")
    return None


def _text(parent: ElementTree.Element, name: str) -> str:
    """A child's text, with `${user.home}` and `${env.NAME}` filled in."""
    text = parent.findtext("{*}" + name, "").strip().replace("${user.home}", str(Path.home()))
    return re.sub(r"\$\{env\.(\w+)\}", lambda match: os.environ.get(match[1], match[0]), text)
