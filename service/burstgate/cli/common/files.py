"""Files named on the command line: pipes are saved, and a model's JSON is told from traffic."""

import json
import shutil
import sys
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from burstgate.cli.common.run import Run
from burstgate.errors import InvalidModelError, InvalidRequestError, UnreadableTraceError
from burstgate.schemas.models import ModelBody
from burstgate.schemas.profiles import ProfileBody

UNSTORED = {"name": None, "version": None, "created_at": None}
"""What the document of a model says until the model is stored."""

_LARGEST_MODEL_BYTES = 2**25
_BLANKS_AND_MARKS = b" \t\r\n\0\xef\xbb\xbf\xff\xfe"


def is_file(source: str) -> bool:
    """Whether the argument means a file: it is one, or it could not be the name of anything stored."""
    try:
        return source == "-" or "/" in source or Path(source).is_file() or Path(source).is_fifo()
    except OSError:
        return True


def readable(run: Run, source: str) -> Path:
    """A path that can be read more than once."""
    path = Path(source)
    if source != "-" and path.is_file():
        run.protect(path)
    else:
        if source == "-" and (sys.stdin is None or sys.stdin.isatty()):
            raise InvalidRequestError("- reads standard input: pipe a file in, or name one.")
        pipe = sys.stdin.buffer if source == "-" else run.cleanup.enter_context(path.open("rb"))
        with (path := run.folder / "input").open("wb") as copy:
            shutil.copyfileobj(pipe, copy)
    if not path.stat().st_size:
        raise UnreadableTraceError(
            f"{'Standard input' if source == '-' else source} is empty: give some traffic."
        )
    return path


def model_in(path: Path) -> dict[str, Any] | None:
    """The model or profile that a file holds, without the name that it had; None if it holds neither."""
    with path.open("rb") as file:
        if not file.read(256).lstrip(_BLANKS_AND_MARKS).startswith(b"{"):
            return None
    if path.stat().st_size > _LARGEST_MODEL_BYTES:
        return None
    content = path.read_bytes()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        if b'"kind"' in content and b'"parameters"' in content:
            raise InvalidModelError(
                f"The model is not valid JSON ({error}): mend it, or save it again."
            ) from None
        return None
    is_profile = isinstance(fields.get("profile"), str) and fields.keys() <= ProfileBody.model_fields.keys()
    if not (is_profile or fields.keys() >= {"kind", "parameters"}):
        return None
    try:
        if is_profile:
            return ProfileBody.model_validate(fields).model_dump(mode="json", exclude_unset=True)
        return ModelBody.model_validate(fields | UNSTORED).model_dump(mode="json", exclude_unset=True)
    except ValidationError as error:
        fault = error.errors()[0]
        reason = ": ".join([*map(str, fault["loc"]), fault["msg"].removeprefix("Value error, ").rstrip(".")])
        raise InvalidModelError(f"The file is not a valid model: {reason}.") from None
