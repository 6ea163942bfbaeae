"""Values over time, on arrays. Nothing here knows of files or of the database."""
