"""The local server's one user, and its generated password."""

import hashlib
import secrets
from pathlib import Path

from kg.server import files

USERNAME = "neo4j"
ROUNDS = 1024


def read(file: Path) -> str:
    """The password, or nothing if there is none yet."""
    try:
        return file.read_text(encoding="utf-8", errors="replace").strip()
    except FileNotFoundError:
        return ""


def prepare(file: Path, data: Path) -> None:
    """Make sure that there is a password, and that a stopped server will take it."""
    if not read(file):
        # Logins live in the system database, which Neo4j makes anew. The graph is not in it.
        for part in ("databases", "transactions"):
            files.remove_folder(data / part / "system")
        files.write(file, secrets.token_hex(16) + "\n")
    files.write(data / "dbms" / "auth.ini", _initial_user(read(file)))


def _initial_user(password: str) -> str:
    """What `neo4j-admin dbms set-initial-password` writes.

    That command would cost a second Java start, and show the password in the list of processes.
    """
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{ROUNDS}:\n"
