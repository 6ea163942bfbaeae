"""The local Neo4j: fetched, configured, started, stopped and backed up by kg."""

from kg.server.local import Address, LocalServer

__all__ = ["Address", "LocalServer"]
