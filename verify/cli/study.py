"""`cwverify study`."""

from typing import Annotated, Any

import cwverify
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import delivering
from cwverify.common.inputs.files import read_text
from cwverify.common.options import options_of
from cwverify.common.unused import uses_only
from cwverify.results import Result
from cwverify.studies.study_file import locate, names


@delivering()
@command(options_of(cwverify.study))
def study(
    file: Annotated[
        str, argument("FILE", f"A study file, or a built-in study: {', '.join(names())}.")
    ],
    only_print: Annotated[bool, option("", "Print the file, to copy and edit.", "--show")] = False,
    **given: Any,
) -> Result | None:
    """An interrupted study resumes where it stopped."""
    if only_print:
        uses_only("--show", because="--show prints the file, and runs nothing")
        print(read_text(locate(file)), end="")
        return None
    return cwverify.study(file, **given)
