"""The roles, and the least role that each request needs."""

import re

from burstgate.schemas.vocabulary import ROLES, Role

# The first rule that matches "METHOD path" holds. What no rule names is for admins alone.
_RULES: tuple[tuple[Role | None, str], ...] = (
    ("admin", r"\w+ /v1/keys.*"),
    ("probe", r"(GET|POST) /v1/links/[^/]+/measurements"),
    ("reader", r"GET /(v1/.*|metrics)"),
    (None, r"(GET|HEAD) /(healthz|readyz|openapi\.json|favicon\.ico|(docs|console)(/.*)?)?"),
    ("reader", r"POST /v1/(models/[^/]+/tail|admission/(check|capacity))"),
    ("controller", r"(PUT|DELETE) /v1/(links/[^/]+/flows|paths)/[^/]+"),
    ("controller", r"POST /v1/links/[^/]+/hooks/.+"),
    ("controller", r"(POST|DELETE) /v1/jobs(/[^/]+(/cancel)?)?"),
)
_PATTERNS = [(role, re.compile(pattern, re.DOTALL)) for role, pattern in _RULES]


def role_needed(method: str, path: str) -> Role | None:
    """The least role that may make a request; None if it is open to all.

    >>> role_needed("PUT", "/v1/links/wan/flows/7"), role_needed("PUT", "/v1/links/wan")
    ('controller', 'admin')
    """
    line = f"{method} {path}"
    for role, pattern in _PATTERNS:
        if pattern.fullmatch(line):
            return role
    return "admin"


def includes(role: Role, needed: Role) -> bool:
    """Whether ``role`` may do what ``needed`` may. Reports can open a link: few may send them."""
    if needed == "probe":
        return role in ("probe", "admin")
    return ROLES.index(role) >= ROLES.index(needed)
