"""The kinds of model."""

from fastapi import APIRouter

from burstgate.api import documents
from burstgate.api.paging import Page
from burstgate.models import KINDS, Kind
from burstgate.schemas.models import KindReply

router = APIRouter(prefix="/v1/kinds", tags=["models"])


@router.get("")
def list_kinds() -> Page[KindReply]:
    """Every kind, with its options and the schema of its parameters, on one page."""
    return Page(items=[documents.describe(kind) for kind in KINDS], next_cursor=None)


@router.get("/{kind}")
def get_kind(kind: Kind) -> KindReply:
    """One kind."""
    return documents.describe(kind)
