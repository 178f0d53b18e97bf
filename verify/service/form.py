"""The form that asks: is CW good enough for my case?"""

from typing import Annotated, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict

from cwverify import limit, models, truth
from cwverify.common.errors import CwverifyError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.numbers import show
from cwverify.reports.builders import document_of
from cwverify.service.context import Service
from cwverify.service.pages import page
from cwverify.studies.families import FAMILIES

router = APIRouter(include_in_schema=False)


class Question(BaseModel):
    """The form's fields, with the example that it opens on."""

    model_config = ConfigDict(str_max_length=200, str_strip_whitespace=True)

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
    choices = {"family": [*FAMILIES], "model": models.names(), "truth": ["", *truth.names()]}
    content = {"question": question, "answer": found, "cause": cause, "choices": choices}
    return page(request, "limit", 422 if cause else 200, **content)


def answer(question: Question) -> Answer:
    """Find the largest separation, and hold the visitor's own against it."""

    own = read_positive("separation", question.separation, "m") if question.separation else None
    given = question.model_dump(exclude={"separation"})
    result = limit(**{key: value for key, value in given.items() if value or key == "tolerance"})
    details, subject = str(document_of(result)), "CW" if question.model == "cw" else question.model
    if (safe := result.safe_value) is None:
        return Answer(False, f"{subject} misses that tolerance at any separation.", details)
    if not result.passed:
        return Answer(None, "The limit failed its own check, so there is no answer.", details)
    farthest = show(safe, "m", 4)
    reach = f"{subject} stays within {question.tolerance} up to {farthest} apart"
    if own is None:
        return Answer(None, f"{reach}.", details)
    side = "within" if own <= safe else "beyond"
    return Answer(own <= safe, f"{reach}, and {show(own, 'm')} is {side} that.", details)
