"""Which code runs a job: its file and line, and the git commit that it is from."""

import subprocess
import sys
import time
from functools import lru_cache
from pathlib import Path

from kg.readers.records import Properties
from kg.readers.source import printable_path

_FRESH_FOR = 2.0
"""Seconds for which git's answer serves, so that a loop of small jobs does not wait for it."""


def calling_code(depth: int) -> Properties:
    """Of the code `depth` calls above the caller of this function."""
    frame = sys._getframe(depth + 1)
    name = frame.f_code.co_filename
    path = Path(name).resolve()
    if not path.is_file():  # a notebook's cell, or the prompt
        return {"codeFile": name, "codeLine": frame.f_lineno}
    place = {"codeFile": printable_path(path), "codeLine": frame.f_lineno}
    return place | _commit(path, int(time.monotonic() / _FRESH_FOR), _head_written(path))


def _head_written(path: Path) -> float | None:
    """When the repository around a file last got a commit or a checkout."""
    logs = (folder / ".git" / "logs" / "HEAD" for folder in path.parents)
    return next((log.stat().st_mtime for log in logs if log.is_file()), None)


@lru_cache(maxsize=16)
def _commit(path: Path, *when: object) -> Properties:
    command = ["git", "--no-optional-locks", "-c", "core.fsmonitor=false", "status"]
    try:
        lines = _run([*command, "--porcelain=v2", "--branch", "--untracked-files=no"], path)
        is_tracked = _run(["git", "--literal-pathspecs", "ls-files", "--", path.name], path)
    except (OSError, subprocess.SubprocessError):
        return {}
    commit = next((line.split()[2] for line in lines if line.startswith("# branch.oid ")), "")
    if commit in ("", "(initial)"):
        return {}
    is_changed = not is_tracked or any(not line.startswith("#") for line in lines)
    return {"commit": commit, "uncommitted": is_changed}


def _run(command: list[str], beside: Path) -> list[str]:
    done = subprocess.run(command, cwd=beside.parent, capture_output=True, timeout=10, check=True)
    return done.stdout.decode(errors="replace").splitlines()
