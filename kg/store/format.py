"""The stored format: its version, its constraint and its indexes."""

from datetime import datetime

from kg.errors import DatabaseError, KgError
from kg.model.identity import FORMAT_VERSION, make_uid
from kg.store.connection import Database, Transaction

STORE_UID = make_uid("KgStore")

_INDEXES = {
    "kg_mrid": ("KgNode", "mRID"),
    "kg_rdf_id": ("KgNode", "rdfId"),
    "kg_name": ("KgNode", "name"),
    "kg_alias": ("KgNode", "aliasName"),
    "kg_cim_class": ("ExternalObject", "cimClass"),
    "kg_file": ("InstanceSet", "path"),
    "kg_archive": ("InstanceSet", "archive"),
    "kg_export": ("InstanceSet", "restoredFrom"),
    "kg_revisions": ("MarketDocument", "documentKey", "revisionRank"),
    "kg_order": ("MarketDocument", "orderKey"),
    "kg_known": ("MarketDocument", "knownAt"),
    "kg_timeline": ("TimeSeries", "timelineKey", "start"),
    "kg_target": ("KgNode", "referenceKey"),
    "kg_reply": ("Reference", "replyKey"),
    "kg_own": ("Reference", "ownKey"),
    "kg_waiting": ("Reference", "target", "slot"),
}
_SCHEMA = {
    "kg_uid": "CREATE CONSTRAINT kg_uid IF NOT EXISTS FOR (n:KgNode) REQUIRE n.uid IS UNIQUE",
    "kg_words": """
        CREATE FULLTEXT INDEX kg_words IF NOT EXISTS
        FOR (n:KgNode) ON EACH [n.name, n.aliasName, n.mRID, n.description, n.keywords]
        OPTIONS {indexConfig: {`fulltext.analyzer`: 'standard-no-stop-words'}}""",
} | {
    name: (
        f"CREATE INDEX {name} IF NOT EXISTS FOR (n:{label}) "
        f"ON ({', '.join(f'n.{key}' for key in keys)})"
    )
    for name, (label, *keys) in _INDEXES.items()
}


def prepare(database: Database) -> None:
    """Refuse a format from the future, and set up a database that kg has not used before."""
    found = database.read(lambda tx: tx.column("MATCH (store:KgStore) RETURN store.formatVersion"))
    if not found:
        _install(database)
    elif any(not isinstance(version, int) or version > FORMAT_VERSION for version in found):
        raise DatabaseError(
            f"the database has format version {found[0]}, and this kg reads up to "
            f"{FORMAT_VERSION}; upgrade kg to open it"
        )


def _install(database: Database) -> None:
    def create_schema(tx: Transaction) -> None:
        for statement in _SCHEMA.values():
            tx.run(statement)

    try:
        database.write(create_schema)
    except KgError:  # another process may be at the same step
        database.write(create_schema)
    database.write(lambda tx: tx.run("CALL db.awaitIndexes(600)"))
    # Last, so that its presence vouches for the rest.
    database.write(lock)


def lock(tx: Transaction) -> datetime:
    """Wait for other writers, and return the server's time once it is our turn.

    Writers take turns so that each sees all that the others wrote: two files loaded at once
    still find each other's revisions and references.
    """
    (now,) = tx.column(
        """
        MERGE (store:KgNode {uid: $uid})
        ON CREATE SET store:KgStore, store.formatVersion = $version, store.caption = 'kg'
        SET store.locked = true
        REMOVE store.locked
        WITH count(store) AS locked
        RETURN datetime.realtime()
        """,
        uid=STORE_UID,
        version=FORMAT_VERSION,
    )
    assert isinstance(now, datetime)
    return now
