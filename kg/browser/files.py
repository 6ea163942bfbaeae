"""The files that a server offers to Browser. The same sources always give the same bytes."""

from io import BytesIO
from zipfile import ZipFile, ZipInfo

from kg.answers.prepared import all_prepared
from kg.browser.guide import guide
from kg.browser.style import style


def generate() -> dict[str, bytes]:
    return {
        "guide.html": guide().encode(),
        "style.grass": style().encode(),
        "favourites.zip": _favourites(),
    }


def _favourites() -> bytes:
    """With no folder: Browser would make it once for each file in it."""
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for query in all_prepared().values():
            member = ZipInfo(f"{query.name}.cypher")
            member.create_system = 3  # or the bytes would differ on Windows
            archive.writestr(member, query.text)
    return content.getvalue()
