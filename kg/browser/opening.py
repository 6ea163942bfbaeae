"""Putting kg's files on the local server, and opening its Browser."""

import logging
import webbrowser
from typing import Any

from kg.browser.files import generate
from kg.browser.link import link
from kg.errors import DatabaseError
from kg.pictures import html
from kg.pictures.trace import Trace
from kg.server import LocalServer, files

log = logging.getLogger("kg")


def install(server: LocalServer) -> bool:
    """Serve the guide, the style and the favourites. False if Neo4j Browser cannot be had."""
    return server.install_browser(generate())


def browse(server: LocalServer, trace: Trace | None, open: bool) -> dict[str, Any]:
    """Say how to reach Browser, with a lineage ready to run; without Browser, draw it as HTML."""
    address = server.start()
    if has_browser := install(server):
        url = link(address, trace)
        log.info("Log in as %s, with the password in\n  %s", address.username, server.password_file)
        if trace:
            log.info("The lineage query is then in the editor: press the blue arrow to run it.")
    else:
        url = _picture(server, trace)
    if open and not webbrowser.open(url):
        log.warning("No web browser could be started. Open the address yourself.")
    return {
        "url": url,
        "username": address.username,
        "passwordFile": str(server.password_file),
        "browser": has_browser,
    }


def _picture(server: LocalServer, trace: Trace | None) -> str:
    if not trace:
        raise DatabaseError(
            "Neo4j Browser is not available. `kg browse REF` shows a lineage without it."
        )
    log.warning("Neo4j Browser is not available, so here is the lineage as an HTML picture.")
    file = server.password_file.with_name("lineage.html")  # a folder that only the user can read
    with files.explained(file, "`kg lineage REF --format html` prints the picture."):
        files.write(file, html(trace))
    return file.as_uri()
