"""MediaMTX: its requests to authenticate, and what its commands report of each connection."""

from burstgate.errors import InvalidRequestError
from burstgate.hooks.sessions import Session, Sessions, id_prefix
from burstgate.schemas.hooks import MediaMtxEvent, MediaMtxQuery

# An HLS viewer has no connection and no end, but asks again for every segment.
_HLS_TTL_SECONDS = 60


def handle(sessions: Sessions, link: str, query: MediaMtxQuery, event: MediaMtxEvent) -> None:
    """Act on one request. An error makes MediaMTX refuse the client."""
    if event.id:
        session = Session(sessions, link, id_prefix("mediamtx", event.id), query.ttl)
    elif event.action in ("refresh", "end"):
        raise InvalidRequestError(f"The action {event.action} needs an id: send that of $MTX_CONN_ID.")
    elif event.protocol == "webrtc":
        return  # A player's page or OPTIONS. The session that follows asks again, with its id.
    else:
        prefix = id_prefix("mediamtx", event.ip, event.path)
        session = Session(sessions, link, prefix, min(query.ttl, _HLS_TTL_SECONDS))
    match event.action:
        case "read" | "publish" if query.only in (None, event.action):
            session.reserve_stream(event.action, query.model)
        case "refresh":
            session.renew()  # Commands run for every connection, so there may be nothing to renew.
        case "end":
            session.end()
