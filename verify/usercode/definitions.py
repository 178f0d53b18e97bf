"""What a file defines, read without running any of it."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cwverify.common.errors import InputError
from cwverify.usercode.targets import JAVASCRIPT
from cwverify.usercode.worker import errors, loading

# Calls that no formula makes. A function with one is not tried, since that could do harm.
_ACTIVITY = {
    *("open", "input", "show", "savefig", "figure", "subplots", "plot", "savetxt", "save", "savez"),
    *("to_csv", "write", "write_text", "system", "Popen", "unlink", "rmtree", "makedirs", "mkdir"),
    *("sleep", "urlopen", "connect", "parse_args", "dump", "remove", "rename", "check_call"),
}
MATRIX_NAMES = ("A", "a_matrix", "A_cw", "A_CW", "A_c", "Ac", "Ad", "A_d", "Phi", "PHI", "STM")
ACTS = "plots, prompts or writes"


class Definition(NamedTuple):
    """`required` is None where it is not known. `obstacle` says why it must not be tried."""

    name: str
    required: list[str] | None = None
    obstacle: str = ""


def definitions_in(path: Path) -> list[Definition]:
    """Its functions and methods, and the constants that are named as a system's matrices are."""
    if not path.is_file():
        raise InputError("there is no such file. Check the path.")
    if path.suffix in JAVASCRIPT:
        from cwverify.usercode.languages.javascript import functions_in

        return [*map(Definition, functions_in(path.read_text("utf-8", "replace")))]
    if path.suffix == ".m":
        from cwverify.usercode.languages.matlab import read_matlab
        from cwverify.usercode.languages.matlab_source import headers_in

        headers = headers_in(read_matlab(path))
        return [Definition(h.name, h.inputs, "" if h.outputs else ACTS) for h in headers]
    try:
        tree = loading.parse(path)
    except loading.LoadError as error:
        raise InputError(str(error)) from None
    except (SyntaxError, ValueError, OSError, RecursionError) as error:
        raise InputError(f"reading it raised {errors.describe(error)}. Mend that.") from None
    return [*{one.name: one for one in _in_python(tree)}.values()]


def _in_python(tree: ast.Module) -> Iterator[Definition]:
    acting = _acting(tree)
    for node in _at_top_level(tree):
        if isinstance(node, ast.FunctionDef):
            yield _defined(node.name, [node], node.name in acting)
        elif isinstance(node, ast.ClassDef):
            yield from _methods(node, acting)
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Lambda):
            yield from (_defined(name, [node.value], False) for name in _assigned(node))
    constants = {name for node in _at_top_level(tree) for name in _assigned(node)}
    for name in (name for name in MATRIX_NAMES if name in constants):
        partner = "B" + name[1:]
        yield Definition(f"{name},{partner}" if partner in constants else name, [])


def _methods(owner: ast.ClassDef, acting: set[str]) -> Iterator[Definition]:
    methods = {node.name: node for node in owner.body if isinstance(node, ast.FunctionDef)}
    made = methods.get("__init__")
    is_unsafe = made is not None and bool(_called_by(made) & (acting | _ACTIVITY))
    for name, method in methods.items():
        if name == "__call__" or not name.startswith("__"):
            yield _defined(f"{owner.name}.{name}", [made, method], is_unsafe or name in acting)
    held = {n.attr for n in ast.walk(made or ast.Pass()) if isinstance(n, ast.Attribute)}
    for name in (name for name in MATRIX_NAMES if made and name in held - {*methods}):
        partner = "B" + name[1:]
        names = f"{name},{partner}" if partner in held else name
        yield _defined(f"{owner.name}.{names}", [made], is_unsafe)


def _at_top_level(node: ast.AST) -> Iterator[ast.AST]:
    """Also what stands under a `try` or an `if`."""
    for child in ast.iter_child_nodes(node):
        yield child
        is_main = isinstance(child, ast.If) and "'__main__'" in ast.dump(child.test)
        if isinstance(child, ast.If | ast.Try | ast.ExceptHandler) and not is_main:
            yield from _at_top_level(child)


def _acting(tree: ast.Module) -> set[str]:
    """The functions that make such a call, themselves or through others of the file."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    calls = [(one.name, _called_by(one)) for one in functions if one.name != "__init__"]
    found: set[str] = set()
    while new := {name for name, called in calls if called & (_ACTIVITY | found)} - found:
        found |= new
    return found


def _called_by(function: ast.FunctionDef) -> set[str]:
    called = (node.func for node in ast.walk(function) if isinstance(node, ast.Call))
    return {getattr(one, "attr", "") or getattr(one, "id", "") for one in called}


def _defined(name: str, chain: list[ast.FunctionDef | ast.Lambda | None], acts: bool) -> Definition:
    """A method's `chain` begins with the constructor."""
    required = [word for one in chain if one for word in _required(one)]
    return Definition(name, required, ACTS if acts else "")


def _required(function: ast.FunctionDef | ast.Lambda) -> list[str]:
    given = function.args
    placed = [*given.posonlyargs, *given.args]
    named = (
        one for one, default in zip(given.kwonlyargs, given.kw_defaults, strict=True) if not default
    )
    required = [*placed[: len(placed) - len(given.defaults)], *named]
    return [one.arg for one in required if one.arg not in ("self", "cls")]


def _assigned(node: ast.AST) -> list[str]:
    targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
    return [target.id for target in targets if isinstance(target, ast.Name)]
