"""`python -m kg.browser FOLDER` writes Browser's files, for a server that is not the local one."""

from argparse import ArgumentParser
from pathlib import Path

from kg.browser.files import generate

parser = ArgumentParser("python -m kg.browser", description="Write kg's files for Neo4j Browser.")
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
try:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in generate().items():
        (folder / name).write_bytes(content)
except OSError as error:
    parser.exit(1, f"Cannot write to {folder}: {error.strerror}.\n")
