"""The demo's story: a script works out a revenue, a correction arrives, and the script runs again.

The files are in `kg/demo`. The script, `revenue.py`, is written as a user would write it.
"""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from kg.errors import UsageError

if TYPE_CHECKING:
    from kg.knowledge_base import KnowledgeBase
    from kg.store.tally import Report

FILES = Path(__file__).parents[1] / "demo"
CORRECTION = FILES / "meter-readings-2.xml"
SCRIPT = Path(__file__).with_name("revenue.py")
RESULT = "tindevik-revenue"
FIRST_RUN, SECOND_RUN = "2026-03-15T08:00Z", "2026-03-17T12:00Z"


def play(base: "KnowledgeBase") -> "Report":
    """Bring a knowledge base to the story's end, unless it is there. Returns what was loaded."""
    from kg.story.revenue import work_out

    if base.find(class_="Timeline", where={"mRID": RESULT}):
        return base.demo()
    before = base.load(*_first_files())
    if before["refused"]:
        return before
    # Where the correction is loaded already, only a job that reads as of then can miss it.
    is_corrected = before["present"] and base.find(where={"mRID": "READINGS-0314-2"})
    work_out(base, FIRST_RUN, as_of=FIRST_RUN if is_corrected else None)
    after = base.load(CORRECTION)
    work_out(base, SECOND_RUN)
    later: dict[str, Any] = dict(after)
    return cast("Report", {key: each + later[key] for key, each in before.items()})


def copy(folder: Path) -> None:
    """Write the story's files and its script into a new folder, to go through it by hand."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is there already; name a new or an empty folder")
    (folder / "inputs").mkdir(parents=True)
    for file in _first_files():
        shutil.copyfile(file, folder / "inputs" / file.name)
    for file in (CORRECTION, SCRIPT):
        shutil.copyfile(file, folder / file.name)


def _first_files() -> list[Path]:
    return sorted(set(FILES.iterdir()) - {CORRECTION})
