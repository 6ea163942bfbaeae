"""Limits that turn a runaway input into a quick refusal. All lie well above real use."""

MB = 1_000_000

FILE_SIZE = 2_000 * MB
"""A file, or a zip member once unpacked."""

WHOLE_FILE_SIZE = 250 * MB
"""A file in a format that is parsed whole: JSON, YAML, RDF and workbooks."""

UNPACKED_SIZE = 20_000 * MB
"""Everything in one zip, nested zips included."""

COMPRESSION_RATIO = 400
"""Of a zip member larger than `COMPRESSION_RATIO_FROM`."""

COMPRESSION_RATIO_FROM = 20 * MB

ZIP_NESTING = 5

NESTING = 64
"""Levels of elements, mappings or lists."""

YAML_ALIAS_NODES = 1_000_000
"""Values that a YAML file's aliases may repeat."""

EXPANDED_STEPS = 2_000_000
"""Rows in one answer of `values`."""

RUNS_PER_SERIES = 20_000
"""Delivery days of one series; a longer one gets no inferred runs."""

TABLE_CELLS = 500_000_000
"""Of a table in Parquet or JSON, where a small file can stand for very many."""
