"""A query string, as the shortcuts read it."""

from urllib.parse import parse_qsl


def single_parameters(query_string: bytes) -> dict[str, str] | None:
    """The parameters by name; None if one is repeated, which is for the route to refuse."""
    pairs = parse_qsl(query_string.decode("latin-1"), keep_blank_values=True)
    given = dict(pairs)
    return given if len(given) == len(pairs) else None
