"""The JSON API. A verdict of either kind has status 200: read `passed`."""

from pathlib import Path
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response

from cwverify.regression import changes, history, timings, trends
from cwverify.results.history import Project, Run
from cwverify.service import jobs
from cwverify.service.context import Last, Name, Service
from cwverify.service.schemas import (
    CheckRequest,
    DiffDocument,
    LimitRequest,
    Probes,
    ProbesRequest,
    Refusal,
    ResultDocument,
    RunRequest,
)

router = APIRouter(prefix="/api", responses={"4XX": {"model": Refusal}})

_RESULT = {"$ref": "#/components/schemas/ResultDocument"}
_UPLOAD = {"requestBody": {"required": True, "content": {"application/json": {"schema": _RESULT}}}}


def _json(text: str) -> Response:
    return Response(text, media_type="application/json")


@router.post("/run", response_model=ResultDocument)
async def run(request: RunRequest, service: Service) -> Response:
    """Fly built-in or posted cases."""
    return _json(await service.workers.run(jobs.run, request))


@router.get("/limit", response_model=ResultDocument)
async def limit(request: Annotated[LimitRequest, Query()], service: Service) -> Response:
    """The largest separation, time or eccentricity at which a model holds."""
    return _json(await service.workers.run(jobs.limit, request))


@router.get("/probes", response_model=Probes, responses={200: {"content": {"text/csv": {}}}})
async def probes(request: Annotated[ProbesRequest, Query()], service: Service) -> Response:
    """The gate's inputs for a signature."""
    text = await service.workers.run(jobs.probes, request)
    return Response(text, media_type="text/csv") if request.format == "csv" else _json(text)


@router.post("/check", response_model=ResultDocument)
async def check(request: CheckRequest, service: Service) -> Response:
    """The gate's verdict on the answers to its probes."""
    return _json(await service.workers.run(jobs.check, request))


@router.post("/runs", status_code=201, openapi_extra=_UPLOAD)
async def record(request: Request, service: Service, project: Name, version: Name = "") -> Run:
    """Record a result, or the JSON of pytest-benchmark."""
    arguments = (service.history, await request.body(), project, version)
    return await to_thread.run_sync(_record, *arguments, limiter=service.turn)


def _record(path: Path, body: bytes, project: str, version: str) -> Run:
    result = timings.parse_any(body, "The body")
    return history.record(path, result, project, version)


@router.get("/runs")
def runs(service: Service, project: Name, last: Last = 50, before: int | None = None) -> list[Run]:
    """A project's runs, newest first. For older ones, give a run's id as `before`."""
    trends.project_named(service.history, project)
    return history.list_runs(service.history, project, last, before)


@router.get("/runs/{run}", response_model=ResultDocument)
def fetch(service: Service, run: int) -> Response:
    """A recorded run's result."""
    return _json(history.fetch(service.history, run)[1].to_json())


@router.get("/diff", response_model=DiffDocument)
def diff(service: Service, old: int, new: int) -> Response:
    """What became of each metric between two recorded runs."""
    both = (history.fetch(service.history, run)[1] for run in (old, new))
    return _json(changes.diff(*both).to_json())


@router.get("/projects")
def projects(service: Service) -> list[Project]:
    """Every project, with the verdict on its latest version."""
    return trends.projects(service.history)


@router.get("/trends")
def trend(service: Service, project: Name, last: Last = 50, only: Name = "") -> dict[str, Any]:
    """Each metric over a project's last versions, and where it moved."""
    return trends.trends(service.history, project, last, only).to_dict()
