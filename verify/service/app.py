"""The application: its routes, and how errors become answers."""

import logging
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from cwverify import __version__
from cwverify.common.errors import CwverifyError
from cwverify.common.inputs.size_limits import LimitError
from cwverify.common.text import printable
from cwverify.regression.database import NotRecordedError, StorageError, transaction
from cwverify.service import api, bounds, form, pages
from cwverify.service.context import Context
from cwverify.service.guard import Guard
from cwverify.service.workers import Workers

_LONGEST_CAUSE = 1000
_log = logging.getLogger(__name__)


def create_app(history: Path, token: str = "", workers: int = 2) -> FastAPI:
    """The service on a history file, which is created if need be."""
    for limit in (bounds.UPLOAD, bounds.REQUEST, bounds.JOB_TIME, bounds.JOB_MEMORY):
        limit.require(0, "")  # a mistyped variable is reported now, and not to every caller
    with transaction(history, write=True):
        pass
    app = FastAPI(title="cwverify", version=__version__, docs_url=None, redoc_url=None)
    app.state.context = Context(history.absolute(), Workers(workers))
    app.add_middleware(Guard, token=token)
    app.include_router(api.router)
    app.include_router(pages.router)
    app.include_router(form.router)
    for kind in (CwverifyError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, _refuse)
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    status, cause = _explain(error)
    cause = printable(cause[:_LONGEST_CAUSE])
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"detail": cause}, status, getattr(error, "headers", None))
    return pages.page(request, "error", status, cause=cause)


def _explain(error: Exception) -> tuple[int, str]:
    match error:
        case HTTPException():
            return error.status_code, error.detail
        case RequestValidationError():
            return 422, _describe(error)
        case NotRecordedError():
            return 404, str(error)
        case LimitError():
            return 413, str(error)
        case StorageError():
            _log.error("%s", error)
            return 503, "The history file cannot be used. The service's log says why."
        case CwverifyError():
            return 422, str(error)
    return 500, "This is a fault in cwverify. Please report it with the service's log."


def _describe(error: RequestValidationError) -> str:
    """Of a union's faults, the deepest is about the form that was meant."""
    fault = max(error.errors(), key=lambda one: len(one["loc"]))
    if fault["type"] == "json_invalid":
        return f"The body is not valid JSON: {fault['ctx']['error']}, at offset {fault['loc'][1]}."
    steps = [str(step) for step in fault["loc"] if step not in ("constrained-str", "PostedCase")]
    return f"{'.'.join(steps[1:] or steps)}: {fault['msg']}. See openapi.json for what is taken."
