"""Make, list and revoke keys."""

from fastapi import APIRouter, Request, Response

from burstgate.api.dependencies import ServicesDep
from burstgate.api.gate import CALLER
from burstgate.api.paging import Page, PagingDep
from burstgate.api.problems import problems
from burstgate.errors import ConflictError, LimitExceededError, NotFoundError
from burstgate.schemas.base import Name
from burstgate.schemas.keys import Access, KeyBody, KeyReply, NewKey

router = APIRouter(prefix="/v1", tags=["access"])


@router.get("/access")
async def get_access(request: Request) -> Access:
    """The caller's role. It answers 401 if a key is needed and none is valid."""
    if key := request.scope.get(CALLER):
        return Access(keys_required=True, name=key.name, role=key.role)
    return Access(keys_required=False, name=None, role="admin")


@router.post("/keys", status_code=201, responses=problems(ConflictError, LimitExceededError))
def create_key(body: KeyBody, request: Request, response: Response, services: ServicesDep) -> NewKey:
    """Make a key. From the first one on, every caller needs one."""
    if CALLER not in request.scope and body.role != "admin":
        raise ConflictError("The first key ends access without one, so make it an admin's.")
    key, secret = services.keys.create(body.name, body.role)
    response.headers["Cache-Control"] = "no-store"
    return NewKey.model_validate(
        {"name": key.name, "role": key.role, "created_at": key.created_at, "key": secret}
    )


@router.get("/keys")
def list_keys(paging: PagingDep, services: ServicesDep) -> Page[KeyReply]:
    """The valid keys, by name. BURSTGATE_ADMIN_KEY is not among them."""
    found = services.keys.by_name(paging.after, paging.fetch)
    return paging.page(found, lambda key: key.name, KeyReply.model_validate)


@router.delete("/keys/{name}", status_code=204, responses=problems(NotFoundError))
def revoke_key(name: Name, services: ServicesDep) -> None:
    """Revoke a key: at once on this host, and within a second on the others."""
    services.keys.revoke(name)
