"""Flags, from the options that the Python functions declare."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeAlias

import typer
from typer.core import TyperCommand

from cwverify.cli.errors import reporting_errors, tell
from cwverify.common.options import REQUIRED, Declared
from cwverify.common.unused import flag_for, watching

Command: TypeAlias = Callable[..., Any]


class Noting(TyperCommand):
    """A command that ends with a note on each flag that had no effect."""

    def invoke(self, ctx: Any) -> Any:
        """The parser knows what was typed, even where that is the default."""
        typed = [
            one.opts[0] if one.param_type_name == "option" else str(one.metavar).strip("[]")
            for one in self.params
            if ctx.get_parameter_source(one.name).name == "COMMANDLINE"
        ]
        with watching(typed) as flags:
            try:
                return super().invoke(ctx)
            finally:
                for note in flags.notes():
                    tell(f"Note: {note}")


def option(metavar: str, description: str, *names: str, **limits: Any) -> Any:
    """A flag that only the command line has. Its description states its own default."""
    return typer.Option(*names, metavar=metavar, help=description, show_default=False, **limits)


def argument(metavar: str, description: str) -> Any:
    """A positional argument."""
    return typer.Argument(metavar=metavar, help=description, show_default=False)


def command(declared: Sequence[Declared] = ()) -> Callable[[Command], Command]:
    """Report a function's errors, and pass it as `**given` the declared options that were given."""
    flags = [_flag(one) for one in declared if one.option.metavar or one.option.kind is bool]

    def decorate(function: Command) -> Command:
        def run(**arguments: Any) -> Any:
            unset = [flag.name for flag in flags if arguments[flag.name] in (None, [], ())]
            with reporting_errors():
                return function(**{k: v for k, v in arguments.items() if k not in unset})

        return with_parameters(run, function, flags)

    return decorate


def with_parameters(run: Command, own: Command, added: Sequence[inspect.Parameter]) -> Command:
    """`run`, as typer must see it: with the parameters of `own`, and then the `added` ones."""
    kept = [p for p in inspect.signature(own).parameters.values() if p.kind != p.VAR_KEYWORD]
    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (*kept, *added)]
    functools.update_wrapper(run, own)
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


def _flag(declared: Declared) -> inspect.Parameter:
    name, about, default, positional = declared
    flag = about.flag or flag_for(name)
    text = f"{about.help} For example: {about.example}" if about.example else about.help
    if isinstance(default, str):
        text += f" Default: {default}."
    if about.kind is bool:
        kind, flag = bool, f"{flag}/--no-{flag[2:]}" if default else flag
    else:
        kind, default = (about.kind, default) if default is REQUIRED else (about.kind | None, None)
    shown = argument(about.metavar, text) if positional else option(about.metavar, text, flag)
    annotation = Annotated[kind, shown]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
