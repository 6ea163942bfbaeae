"""What can be checked of docker/ without an engine."""

from pathlib import Path

import yaml

from kg.server import config, jars

DOCKER = Path(__file__).parents[2] / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]


def test_compose_runs_the_same_neo4j_as_the_local_server():
    assert SERVICES["neo4j"]["image"] == f"neo4j:{jars.VERSION}-community"


def test_compose_publishes_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}


def test_compose_has_no_default_password():
    assert SERVICES["neo4j"]["environment"]["NEO4J_AUTH"].startswith("neo4j/${NEO4J_PASSWORD:?")


def test_compose_is_as_private_as_the_local_server():
    for setting, value in config.PRIVACY.items():
        variable = "NEO4J_" + setting.replace("_", "__").replace(".", "_")
        assert SERVICES["neo4j"]["environment"][variable] == value
