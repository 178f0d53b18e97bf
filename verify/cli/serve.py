"""`cwverify serve`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cwverify.cli.options import command
from cwverify.cli.regression import DEFAULT_HISTORY
from cwverify.common.installation import require_extra


@command()
def serve(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="The history, which is created if need be.")
    ] = Path(DEFAULT_HISTORY),
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback needs CWVERIFY_TOKEN set.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")
    ] = 8000,
    workers: Annotated[int, typer.Option(metavar="N", min=1, help="Jobs to run at once.")] = 2,
) -> None:
    """It runs until it is interrupted."""
    with suppress(KeyboardInterrupt):
        require_extra("serve", "The service", "fastapi", "uvicorn")
        from cwverify.service import server

        server.serve(file, host, port, workers)
