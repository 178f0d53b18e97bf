"""What the routes share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import anyio
from fastapi import Depends, Query, Request

from cwverify.regression.history import LONGEST_NAME
from cwverify.service import bounds
from cwverify.service.workers import Workers


@dataclass(frozen=True)
class Context:
    """Recordings take their `turn` here, because SQLite's own waiting is neither fair nor quick."""

    history: Path
    workers: Workers
    turn: anyio.CapacityLimiter = field(default_factory=lambda: anyio.CapacityLimiter(1))
    reports: dict[int, str] = field(default_factory=dict)


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Service = Annotated[Context, Depends(_context)]
# Names go in the query and not in the path, where a slash or two dots would not survive.
Name = Annotated[str, Query(max_length=LONGEST_NAME)]
Last = Annotated[int, Query(ge=1, le=bounds.VERSIONS_SHOWN, description="How many to give.")]
