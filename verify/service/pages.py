"""The pages and the badge. They have no script, and load nothing from elsewhere."""

from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from cwverify import __version__
from cwverify.regression import changes, history, trends
from cwverify.regression.database import NotRecordedError
from cwverify.reports.builders import diff as diff_builder
from cwverify.reports.builders import history as history_builder
from cwverify.service import jobs, trend_chart
from cwverify.service.context import Last, Name, Service
from cwverify.service.navigation import links

router = APIRouter(include_in_schema=False)

_MOST_SERIES, _RUNS_A_PAGE, _KEPT_REPORTS = 300, 20, 8
_COLOURS = {"passing": "#1a7f37", "failing": "#b42318"}
_TEMPLATES = Environment(
    loader=PackageLoader("cwverify.service"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    release=__version__, diffs=diff_builder, report=history_builder, charts=trend_chart
)
_TEMPLATES.globals["query"] = lambda **fields: urlencode(fields)


def page(
    request: Request, name: str, status: int = 200, about: str = "", **content: Any
) -> HTMLResponse:
    """Links are relative, so that the service can stand under a proxy's prefix.

    `about` is the project that the page belongs to.
    """
    root = "../" * (request.scope["path"].count("/") - 1) or "./"
    content |= {"root": root, "links": links(root, about)}
    return HTMLResponse(_TEMPLATES.get_template(f"{name}.html").render(content), status)


@router.get("/")
def projects(request: Request, service: Service) -> Response:
    """Every project, with its latest verdict."""
    return page(request, "projects", projects=trends.projects(service.history))


@router.get("/trends")
def trend(
    request: Request,
    service: Service,
    project: Name,
    last: Last = 30,
    only: Name = "",
    all: bool = False,
    before: int | None = None,
) -> Response:
    """A project's trends, moves and runs."""
    found = trends.trends(service.history, project, last, only)
    series = found.series if all or only else found.highlights
    return page(
        request,
        "trends",
        about=project,
        trends=found,
        series=series[:_MOST_SERIES],
        runs=history.list_runs(service.history, project, _RUNS_A_PAGE + 1, before),
        runs_a_page=_RUNS_A_PAGE,
        asked={"project": project, "last": last, "only": only, "all": all},
    )


@router.get("/runs/{run}")
async def report(service: Service, run: int) -> Response:
    """A run's report. It is slow to draw and never changes, so the latest few are kept."""
    text = service.reports.get(run) or await service.workers.run(jobs.report, service.history, run)
    service.reports[run] = text
    if len(service.reports) > _KEPT_REPORTS:
        del service.reports[next(iter(service.reports))]
    return HTMLResponse(text)


@router.get("/diff")
def diff(request: Request, service: Service, old: int, new: int) -> Response:
    """What became of each metric between two runs."""
    runs, results = zip(*(history.fetch(service.history, run) for run in (old, new)), strict=True)
    document = diff_builder.build(changes.diff(*results))
    return page(request, "diff", about=runs[1].project, runs=runs, document=document)


@router.get("/api")
def api(request: Request) -> Response:
    """The endpoints. FastAPI's own page would fetch its scripts from another site."""
    return page(request, "api", paths=request.app.openapi()["paths"])


@router.get("/badge.svg")
def badge(service: Service, project: Name) -> Response:
    """An unknown project gets a picture too, since a README can show no error."""
    try:
        word = history_builder.status_of(trends.project_named(service.history, project))
    except NotRecordedError:
        word = "not verified"
    colour = _COLOURS.get(word, "#656d76")
    picture = _TEMPLATES.get_template("badge.svg").render(word=word, colour=colour)
    return Response(picture, media_type="image/svg+xml")


@router.get("/favicon.ico")
async def icon() -> Response:
    """Browsers ask for one, and would log a 404."""
    return Response(status_code=204)
