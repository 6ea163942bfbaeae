"""The database: the connection, the stored format, and everything that writes."""
