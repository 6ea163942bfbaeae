"""CAISO OASIS reports. Every form is read as rows, which become series by their layout."""

from kg.readers.oasis.forms import read_csv, read_xlsx, read_xml

__all__ = ["read_csv", "read_xlsx", "read_xml"]
