"""The form that asks: is CW good enough for my case?"""

from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict

from cwverify import limit, models, truth
from cwverify.common.errors import CwverifyError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.numbers import show
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.reports.builders import document_of
from cwverify.reports.figures.style import draw
from cwverify.reports.formats.html import data_url
from cwverify.reports.words import model_title
from cwverify.results.validity import LimitResult
from cwverify.service.context import Service
from cwverify.service.pages import page
from cwverify.studies.families import FAMILIES

router = APIRouter(include_in_schema=False)


class Question(BaseModel):
    """The form's fields, with the example that it opens on."""

    model_config = ConfigDict(str_max_length=200, str_strip_whitespace=True)

    orbit: str = ""
    altitude: str = "500 km"
    duration: str = "2 orbit"
    tolerance: str = "1 m"
    separation: str = ""
    family: str = "any"
    eccentricity: str = "0"
    inclination: str = ""
    model: str = "cw"
    truth: str = ""


class Answer(NamedTuple):
    """`holds` is None unless the question was one of yes or no."""

    holds: bool | None
    sentence: str
    details: str
    caveats: list[str]
    caption: str
    figures: list[str]  # one and two columns wide


@router.get("/limit")
async def form(
    request: Request, service: Service, question: Annotated[Question, Query()]
) -> Response:
    """The form, and its answer if it was filled in. A bad field keeps what was typed."""
    found, cause = None, ""
    try:
        found = await service.workers.run(answer, question) if request.query_params else None
    except CwverifyError as error:
        cause = str(error)
    shown = question.model_copy(update={"altitude": ""} if question.orbit else {})
    content: dict[str, Any] = {"question": shown, "answer": found, "cause": cause}
    content["choices"] = _choices()
    return page(request, "limit", 422 if cause else 200, **content)


def answer(question: Question) -> Answer:
    """Find the largest separation, and hold the visitor's own against it."""
    own = read_positive("separation", question.separation, "m") if question.separation else None
    given = question.model_dump(
        exclude={"separation", "altitude"} if question.orbit else {"separation"}
    )
    result = limit(**{key: value for key, value in given.items() if value or key == "tolerance"})
    document = document_of(result)
    (picture,) = document.pictures
    figures = [data_url(draw(picture, ["svg"], columns)["svg"]) for columns in (1, 2)]
    details = "\n".join([*map(str, document.lines), document.verdict_line]).strip()
    verdict = _verdict(question, result, own)
    return Answer(*verdict, details, list(document.caveats), picture.caption, figures)


def _verdict(question: Question, result: LimitResult, own: float | None) -> tuple[bool | None, str]:
    subject = model_title(question.model)
    if (safe := result.safe_value) is None:
        return False, f"{subject} misses that tolerance at any separation."
    if not result.passed:
        return None, "The limit failed its own check, so there is no answer."
    reach = f"{subject} stays within {question.tolerance} up to {show(safe, 'm', 4)} apart"
    if own is None:
        return None, f"{reach}."
    return (
        own <= safe,
        f"{reach}, and {show(own, 'm')} is {'within' if own <= safe else 'beyond'} that.",
    )


def _choices() -> dict[str, dict[str, str]]:
    """The values of each field that has a list, and their texts."""
    names = {"family": FAMILIES, "model": models.names(), "truth": truth.names()}
    choices = {key: {name: name for name in values} for key, values in names.items()}
    orbits = {name: one.title for name, one in NAMED_ORBITS.items()}
    return choices | {
        "truth": {"": "to suit the model"} | choices["truth"],
        "orbit": {"": "At the altitude given"} | orbits,
    }
