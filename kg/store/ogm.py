"""Handing a database to neomodel, whose connection is one for the whole process."""

from collections.abc import Callable

from neomodel import db, get_config

from kg.model import KgNode
from kg.store.connection import Database, Transaction


def attach(database: Database, record_change: Callable[[Transaction, str], None]) -> None:
    def in_neomodels_transaction(uid: str) -> None:
        if active := db._active_transaction:
            record_change(Transaction(active), uid)
        else:
            database.write(lambda tx: record_change(tx, uid))

    get_config().database_name = database.settings.database
    db._database_name = database.settings.database
    db.set_connection(driver=database.driver)
    KgNode._record_change = in_neomodels_transaction


def detach(database: Database) -> None:
    if db.driver is database.driver:
        db.driver = None
        KgNode._record_change = None
