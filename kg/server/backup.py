"""Backups: a zip of the stopped database's files, with a manifest of their checksums."""

import hashlib
import json
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from kg.errors import InputError
from kg.server import files, jars

FORMAT = 1
MANIFEST = "kg-backup.json"
# The system database stays out: it holds the logins, which belong to the folder, not the graph.
FOLDERS = ("databases/neo4j", "transactions/neo4j")
MEMBER = re.compile(rf"({'|'.join(FOLDERS)})(/\w[\w.\-]*)+", re.ASCII)
# Which of these zipfile and json raise depends on which byte is wrong.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, RuntimeError)


def pack(data: Path, stream: IO[bytes]) -> None:
    """Write a backup of a stopped server's data folder."""
    checksums = {}
    stored = sorted(path for part in FOLDERS for path in (data / part).rglob("*") if path.is_file())
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in stored:
            name = path.relative_to(data).as_posix()
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
                checksums[name] = _copy(source, target)
        manifest = {"format": FORMAT, "neo4j": jars.VERSION, "sha256": checksums}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def unpack(file: Path, folder: Path) -> None:
    """Unpack a backup into a new folder, checking every byte."""
    try:
        stream = file.open("rb")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=str(file)) from error
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            for name, checksum in _checksums(archive, file).items():
                if _extract(archive, name, folder) != checksum:
                    raise zipfile.BadZipFile(f"wrong checksum for {name}")
    except DAMAGE as error:
        cause = "is damaged, or is not a kg backup. Nothing was changed; try another copy."
        raise InputError(cause, file=str(file)) from error


def _checksums(archive: zipfile.ZipFile, file: Path) -> dict[str, str]:
    for member in archive.infolist():
        # zipfile would report these two as OSError, which here means a fault of the disk.
        if member.header_offset < 0 or member.compress_type > zipfile.ZIP_DEFLATED:
            raise zipfile.BadZipFile(f"bad entry for {member.filename}")
    match json.loads(archive.read(MANIFEST)):
        case {"format": int(version)} if version > FORMAT:
            raise InputError("was made by a newer kg. Upgrade kg to restore it.", file=str(file))
        case {"sha256": dict(checksums)} if "databases/neo4j/neostore" in checksums:
            return checksums
    raise zipfile.BadZipFile("no database in the manifest")


def _extract(archive: zipfile.ZipFile, name: str, folder: Path) -> str:
    if not MEMBER.fullmatch(name):
        raise zipfile.BadZipFile(f"not a database file: {name}")
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    with archive.open(name) as source, (folder / name).open("wb") as target:
        checksum = _copy(source, target)
        target.flush()
        os.fsync(target.fileno())
    return checksum


def _copy(source: IO[bytes], target: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := source.read(1 << 20):
        digest.update(chunk)
        target.write(chunk)
    return digest.hexdigest()


def swap_in(verified: Path, data: Path) -> None:
    """Replace the data folder. The first rename decides it: `settle` can finish from there."""
    verified.rename(data.with_suffix(".new"))
    settle(data)


def settle(data: Path) -> None:
    """Finish a swap, which a crash may have cut short at any step."""
    new, old = data.with_suffix(".new"), data.with_suffix(".old")
    if new.exists():
        if data.exists():
            files.remove_folder(old)
            data.rename(old)
        new.rename(data)
    files.remove_folder(old)
