"""Jobs: a user's own code, with a record of what it read and wrote."""
