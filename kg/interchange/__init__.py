"""What writing an export and reading one have in common."""

FORMAT_VERSION = 1
"""Of exports. They hold the stored shape, so it rises with the database's format version."""
