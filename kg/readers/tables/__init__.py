"""Tables as people save them, and the objects file in that form."""

from kg.readers.tables.objects import read_csv, read_xlsx

__all__ = ["read_csv", "read_xlsx"]
