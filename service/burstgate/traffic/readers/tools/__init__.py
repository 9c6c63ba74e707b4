"""What particular tools write, each turned into a table."""
