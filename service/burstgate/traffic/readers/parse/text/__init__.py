"""Text files as tables: the encoding, the delimiter, the header and the rows."""
