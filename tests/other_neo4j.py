"""A throwaway Neo4j of any version, from Maven, with the settings of a plain installation."""

import subprocess
import time
from contextlib import contextmanager

from kg.server import config, java, login

POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>kg</groupId><artifactId>jars</artifactId><version>1</version>
<dependencies><dependency>
<groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{}</version>
</dependency></dependencies></project>"""
QUIET = config.PRIVACY | {
    # Calendar versions would look for other servers on the network.
    "server.fleet_discovery.enabled": "false",
    "dbms.fleet_manager.enabled": "false",
    "server.config.strict_validation.enabled": "false",  # no version knows all of these
}


@contextmanager
def running(version, root):
    """Gives its NEO4J_* variables."""
    (root / "pom.xml").write_text(POM.format(version))
    maven = ["mvn", "-B", "-q", "dependency:copy-dependencies", "-DoutputDirectory=lib"]
    subprocess.run([*maven, "-DincludeScope=runtime"], cwd=root, check=True)
    ports = config.free_ports(config.Ports(0, 0))
    settings = (
        QUIET
        | config.PLANNING
        | {
            "server.default_listen_address": config.HOST,
            "server.bolt.listen_address": f":{ports.bolt}",
            "server.bolt.advertised_address": f":{ports.bolt}",
            "server.http.enabled": "false",
            "dbms.security.auth_enabled": "true",
        }
    )
    command = java.command(root, sorted((root / "lib").iterdir()))
    if not version.startswith("5."):
        command[command.index(java.ENTRY_POINT)] = "org.neo4j.server.Neo4jCommunity"
        settings["db.query.default_language"] = "CYPHER_25"
    (root / "conf" / "neo4j.conf").write_text("".join(f"{k}={v}\n" for k, v in settings.items()))
    login.prepare(root / "password", root / "data")
    password = login.read(root / "password")
    with (root / "console.log").open("wb") as log:
        server = subprocess.Popen(command, cwd=root, stdout=log, stderr=log)
    try:
        while "Started." not in (said := (root / "console.log").read_text()):
            assert server.poll() is None, said
            time.sleep(0.2)
        yield {"NEO4J_URI": ports.bolt_url, "NEO4J_PASSWORD": password}
    finally:
        server.kill()
        server.wait()
