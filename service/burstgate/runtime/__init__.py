"""A service as a whole: its parts put together, its logs and its backups."""
