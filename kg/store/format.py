"""The stored format: its version, its constraints and indexes, and the lock that writers share."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from threading import Timer
from typing import NamedTuple

from kg.errors import DatabaseError, KgError
from kg.model.identity import FORMAT_VERSION, make_uid
from kg.model.schema import STORED_CLASSES, stored_attributes
from kg.store import link_count
from kg.store.connection import Database, Transaction

log = logging.getLogger("kg")

STORE_UID = make_uid("KgStore", FORMAT_VERSION)
"""A writer of another format misses this node, and `kg_store` keeps it from making its own."""

_FIRST_UID = make_uid("KgStore")
_PATIENCE = 2.0
# What kg's queries name besides the model's classes and slots.
_OWN_LABELS = "Cancelled Replaced Stale"
_OWN_TYPES = "CURRENT_VERSION HAS_READ HAS_VALUES READ STALE_VIA VERSION_OF"
_OWN_KEYS = "declaredAs from indirect line lines mentioned period read role since source stated to"
_INDEXES = {
    "kg_mrid": ("KgNode", "mRID"),
    "kg_rdf_id": ("KgNode", "rdfId"),
    "kg_name": ("KgNode", "name"),
    "kg_file_format": ("InstanceSet", "format"),
    "kg_alias": ("KgNode", "aliasName"),
    "kg_cim_class": ("ExternalObject", "cimClass"),
    "kg_file": ("InstanceSet", "path"),
    "kg_archive": ("InstanceSet", "archive"),
    "kg_export": ("InstanceSet", "restoredFrom"),
    "kg_revisions": ("MarketDocument", "documentKey", "revisionRank"),
    "kg_order": ("MarketDocument", "orderKey"),
    "kg_known": ("MarketDocument", "knownAt"),
    "kg_timeline": ("TimeSeries", "timelineKey", "start"),
    "kg_former_timeline": ("TimeSeries", "formerTimeline"),
    "kg_former_name": ("TimeSeries", "formerName"),
    "kg_base_name": ("Timeline", "baseName"),
    "kg_subject": ("Timeline", "subjectKey"),
    "kg_target": ("KgNode", "referenceKey"),
    "kg_reply": ("Reference", "replyKey"),
    "kg_own": ("Reference", "ownKey"),
    "kg_waiting": ("Reference", "target", "slot"),
    "kg_unfinished": ("InstanceSet", "unfinished"),
    "kg_content": ("InstanceSet", "sha256"),
    "kg_reads": ("Read", "windowKey", "windowStart"),
    "kg_lookout": ("Read", "lookout"),
}
_SCHEMA = {
    "kg_uid": "CREATE CONSTRAINT kg_uid IF NOT EXISTS FOR (n:KgNode) REQUIRE n.uid IS UNIQUE",
    "kg_store": """
        CREATE CONSTRAINT kg_store IF NOT EXISTS FOR (n:KgStore) REQUIRE n.caption IS UNIQUE""",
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


_STATE = f"""{link_count.COUNTS}
OPTIONAL MATCH (store:KgNode) WHERE store.uid IN $uids
RETURN store.formatVersion AS version, coalesce(store.steps, []) AS steps, store.cursor AS cursor,
       store.linkCount <> lineage AS bypassed, [lineage, all] AS links, datetime.realtime() AS now,
       COLLECT {{ MATCH (file:InstanceSet {{unfinished: true}}) RETURN file.uid }} AS unfinished
ORDER BY version DESC LIMIT 1"""


class State(NamedTuple):
    version: int | None
    """None if kg has never written to the database."""
    steps: list[str]
    """What remains of a migration, or of another catching up."""
    cursor: str | None
    bypassed: bool | None
    """Something other than kg's writer has made or cut links."""
    links: link_count.Counts
    now: datetime
    unfinished: list[str]
    """Large files that are only partly in."""

    @property
    def is_whole(self) -> bool:
        return self.version in (None, FORMAT_VERSION) and not self.steps and not self.unfinished


def state(tx: Transaction) -> State:
    """Refuses a format from the future."""
    return _checked(tx, unchecked_state(tx))


def unchecked_state(tx: Transaction) -> State:
    (row,) = tx.run(_STATE, uids=[STORE_UID, _FIRST_UID])
    row["links"] = link_count.Counts(*row["links"])
    return State(**row)


def lock(tx: Transaction, database: Database) -> State:
    """Wait for other writers, and say how things stand once it is our turn.

    Writers take turns so that each sees all that the others wrote: two files loaded at once
    still find each other's revisions and references.
    """
    with _saying_if_blocked(database):
        locked = tx.column(
            "MATCH (store:KgNode {uid: $uid}) SET store.locked = true REMOVE store.locked RETURN 1",
            uid=STORE_UID,
        )
    found = state(tx)
    return found if locked or found.version != FORMAT_VERSION else lock(tx, database)


def add_links(tx: Transaction, change: int | None) -> None:
    """With None, the number is left wrong, so that whoever comes next catches up."""
    query = """
        MATCH (store:KgNode {uid: $uid})
        SET store.linkCount = coalesce(store.linkCount + $change, -1)"""
    if change != 0:
        tx.run(query, uid=STORE_UID, change=change)


def accept_links(tx: Transaction, counts: link_count.Counts) -> None:
    """Count all links as kg's own. The caller notes the steps that take them in."""
    query = "MATCH (store:KgNode {uid: $uid}) SET store.linkCount = $count"
    tx.run(query, uid=STORE_UID, count=counts.lineage)


def note_steps(tx: Transaction, steps: list[str], cursor: str | None = None) -> None:
    tx.run(
        "MATCH (store:KgNode {uid: $uid}) SET store.steps = $steps, store.cursor = $cursor",
        uid=STORE_UID,
        steps=steps or None,
        cursor=cursor,
    )


def install(database: Database, migration: list[str]) -> None:
    """Set up the indexes and the store's node. An older store is left with `migration` to do."""

    def create_schema(tx: Transaction) -> None:
        for statement in _SCHEMA.values():
            tx.run(statement)

    def await_own_indexes(tx: Transaction) -> None:
        names = tx.column("SHOW INDEXES YIELD name WHERE name IN $names", names=list(_SCHEMA))
        tx.each("CALL db.awaitIndex(row, 3600) RETURN row", names)

    def name_everything(tx: Transaction) -> None:
        """Neo4j plans a query anew whenever one of the names in it is first used."""
        classes = STORED_CLASSES.values()
        types = {end.type for cls in classes for end in cls.associations().values()}
        keys = {key for cls in classes for key in stored_attributes(cls)}
        tx.run(
            """
            CALL () { UNWIND $labels AS label CALL db.createLabel(label) }
            CALL () { UNWIND $types AS type CALL db.createRelationshipType(type) }
            CREATE (n) SET n = $keys DELETE n
            """,
            labels=[*STORED_CLASSES, *_OWN_LABELS.split()],
            types=sorted({*types, *_OWN_TYPES.split()}),
            keys=dict.fromkeys(sorted({*keys, *_OWN_KEYS.split()}), True),
        )

    def take_over(tx: Transaction) -> None:
        tx.run(
            """
            OPTIONAL MATCH (old:KgStore) WHERE old.formatVersion < $version
            SET old.uid = $uid, old.formatVersion = $version, old.steps = $steps, old.cursor = null
            WITH count(old) AS done
            MERGE (store:KgNode {uid: $uid})
            ON CREATE SET store:KgStore, store.formatVersion = $version, store.caption = 'kg'
            """,
            uid=STORE_UID,
            version=FORMAT_VERSION,
            steps=migration,
        )
        accept_links(tx, unchecked_state(tx).links)

    for work in (name_everything, create_schema, await_own_indexes, take_over):
        try:
            database.write_apart(work)
        except KgError:  # another process may be at the same step
            database.write_apart(work)


def _checked(tx: Transaction, found: State) -> State:
    version = found.version
    if version is None:  # a later release gives the node another uid
        version = next(iter(tx.column("MATCH (store:KgStore) RETURN store.formatVersion")), None)
    if version is not None and (not isinstance(version, int) or version > FORMAT_VERSION):
        raise DatabaseError(
            f"the database has format version {version}, and this kg reads up to "
            f"{FORMAT_VERSION}; upgrade kg to open it"
        )
    tx.in_use = version is not None
    return found


@contextmanager
def _saying_if_blocked(database: Database) -> Iterator[None]:
    def say() -> None:
        query = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
        with suppress(KgError), database.session() as session:
            if session.run(query).data():
                log.info("Waiting for another writer to finish.")

    timer = Timer(_PATIENCE, say)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
