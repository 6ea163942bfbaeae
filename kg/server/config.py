"""The server's settings: ports, memory, and nothing sent to anyone."""

import os
import socket
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from kg.server import files

HOST = "127.0.0.1"
LOOPBACK = (HOST, "localhost")
PRIVACY = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    "dbms.security.allow_csv_import_from_file_urls": "false",
}
# Planning takes far longer than most of kg's queries do, and their plans suit a graph of any size.
PLANNING = {"dbms.cypher.min_replan_interval": "10m"}


@dataclass(frozen=True)
class Ports:
    """The two ports that a server listens on. To `free_ports`, 0 means any."""

    bolt: int = 7687
    http: int = 7474

    @property
    def bolt_url(self) -> str:
        return f"bolt://{HOST}:{self.bolt}"

    @property
    def http_url(self) -> str:
        return f"http://{HOST}:{self.http}"


def free_ports(wished: Ports) -> Ports:
    """The wished ports, with any that is busy replaced by a free one."""
    bolt = _free_port(wished.bolt, taken={wished.http})
    return Ports(bolt, _free_port(wished.http, taken={bolt}))


def _free_port(wished: int, taken: Collection[int]) -> int:
    try:
        # macOS and Windows let a socket on one address hide a listener on all, so ask for both.
        port = _bind("", _bind(HOST, wished))
    except OSError:
        port = _bind(HOST, 0)
    return _free_port(0, taken) if port in taken else port


def _bind(host: str, port: int) -> int:
    with socket.socket() as probe:
        if os.name == "posix":  # a port that a server has only just left is free
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((host, port))
        return int(probe.getsockname()[1])


def write(root: Path, ports: Ports, memory: int) -> None:
    """Write neo4j.conf for a machine with `memory` bytes of RAM."""
    settings = _network(ports) | PRIVACY | PLANNING | _browser(ports) | _storage(memory)
    lines = ["# kg writes this file anew at each start."]
    lines += [f"{name}={value}" for name, value in settings.items()]
    files.write(root / "conf" / "neo4j.conf", "\n".join(lines) + "\n")


def _network(ports: Ports) -> dict[str, str]:
    return {
        "server.default_listen_address": HOST,
        "server.default_advertised_address": HOST,
        "server.bolt.listen_address": f":{ports.bolt}",
        "server.bolt.advertised_address": f":{ports.bolt}",
        "server.http.listen_address": f":{ports.http}",
        "server.http.advertised_address": f":{ports.http}",
        "server.https.enabled": "false",
        "dbms.security.auth_enabled": "true",
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",  # or stopping takes 10 s
    }


def _browser(ports: Ports) -> dict[str, str]:
    ours = f"{ports.http_url}/browser/kg"
    # Browser asks the Bolt port over HTTP whether it is there, then talks over a WebSocket.
    bolt = [f"{how}://{host}:{ports.bolt}" for how in ("http", "ws") for host in LOOPBACK]
    # Browser loads third-party scripts even with telemetry off, unless a policy forbids it.
    policy = [
        "default-src 'self'",
        "script-src 'self'",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "font-src 'self' data:",
        "worker-src 'self' blob:",
        f"connect-src 'self' {ports.http_url} {' '.join(bolt)}",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
    return {
        "browser.post_connect_cmd": f"style {ours}/style.grass; play {ours}/guide.html",
        "browser.remote_content_hostname_whitelist": ",".join(LOOPBACK),
        "dbms.security.http_static_content_security_policy_header": "; ".join(policy),
    }


def _storage(memory: int) -> dict[str, str]:
    return {
        # Pages are allocated as they are used, so a small graph does not pay for this.
        "server.memory.pagecache.size": f"{min(memory // 8 >> 20, 4096)}m",
        "internal.dbms.dump_diagnostics": "false",  # a long report at each start
        "db.tx_log.preallocate": "false",
        "db.tx_log.rotation.size": "32m",
        # Old logs serve only Enterprise's backups and clusters; recovery keeps what it needs.
        "db.tx_log.rotation.retention_policy": "keep_none",
    }
