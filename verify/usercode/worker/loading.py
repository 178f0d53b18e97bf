"""From `file.py:name`, `notebook.ipynb:name` or `package.module:name` to something to call."""

from __future__ import annotations

import ast
import importlib
import inspect
import json
import linecache
import re
import sys
import types
from pathlib import Path
from typing import Any

from . import errors, introspection, slicing
from .subject import Subject


class LoadError(Exception):
    """The target does not lead to anything that can be called."""


def load(where: str, name: str, in_part: bool = False) -> Subject:
    """`name` may have dots, or be two constants, as in `A,B`. `in_part` runs only what it needs."""
    names = [one.strip() for one in name.split(",")]
    owner = names[0][: names[0].rfind(".") + 1]
    names = [one if "." in one else owner + one for one in names]  # Model.A,B
    try:
        if where.endswith((".py", ".ipynb")):
            module, how = _load_file(Path(where), names, in_part)
        else:
            sys.path.insert(0, str(Path.cwd()))
            module, how = importlib.import_module(where), ""
        subjects = [_find(module, one) for one in names]
    except LoadError:
        raise
    except (Exception, SystemExit) as error:
        raise LoadError(
            f"importing it raised {errors.describe(error)}. Mend that, install what it needs, or "
            "name its interpreter with --python."
        ) from None
    together = Subject(tuple(one.thing for one in subjects), member=f"({', '.join(names)})")
    if subjects[0].owner:
        together = Subject(None, subjects[0].owner, ",".join(one.name for one in subjects))
    subject = subjects[0] if len(names) == 1 else together
    subject.loading = how
    return subject


def parse(path: Path) -> ast.Module:
    """A file's code. A notebook's is that of its cells in order, without IPython's own lines."""
    if not path.is_file():
        raise LoadError(f"there is no file {path}. Check the path.")
    if path.suffix != ".ipynb":
        return ast.parse(path.read_bytes(), str(path))
    try:
        cells = json.loads(path.read_bytes())["cells"]
        texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except (ValueError, LookupError, TypeError):
        raise LoadError(f"{path} is not a Jupyter notebook. Save it again from Jupyter.") from None
    source = "".join(map(_python_in, texts))
    # Messages and `inspect` then count the lines of the code, and not those of the JSON.
    linecache.cache[str(path)] = (len(source), None, source.splitlines(True), str(path))
    return ast.parse(source, str(path))


def _python_in(cell: str) -> str:
    code = re.sub(r"(?m)^(\s*)[%!](?=[%A-Za-z]).*$", r"\1pass", cell) + "\n"
    try:
        ast.parse(code)
    except SyntaxError:  # a cell of another language, or one that was never finished
        if re.search(r"(?m)^(def|class) ", code):
            return code  # it may be the one that is asked for, so its fault must show
        return "\n" * code.count("\n")
    return code


def _find(thing: Any, name: str) -> Subject:
    for word in name.split("."):
        if inspect.isclass(thing):
            member = inspect.getattr_static(thing, word, None)
            if member is None or inspect.isfunction(member) or inspect.isdatadescriptor(member):
                return Subject(member if inspect.isfunction(member) else None, thing, word)
        if not hasattr(thing, word):
            public = [key for key, item in vars(thing).items() if callable(item) and key[0] != "_"]
            raise LoadError(
                f'there is no "{word}" in it. It has: {", ".join(public[:20]) or "nothing"}.'
            )
        thing = getattr(thing, word)
    return Subject(_numerical(thing), member=word)


def _numerical(thing: Any) -> Any:
    """A sympy expression, or a function of nothing that gives one, as a function of its symbols."""
    if "sympy" not in sys.modules:
        return thing
    is_bare = inspect.isfunction(thing) and introspection.parameters_of(thing) == []
    expression = thing() if is_bare else thing
    symbols = sorted(getattr(expression, "free_symbols", ()), key=str)
    if not symbols:
        return thing
    function = sys.modules["sympy"].lambdify(symbols, expression)
    function.__doc__ = ""
    return function


def _load_file(path: Path, names: list[str], in_part: bool) -> tuple[types.ModuleType, str]:
    """The module, and why only a part of it was run, if so."""
    tree = parse(path.resolve() if path.is_file() else path)
    reason = "" if path.suffix == ".py" else "it is a notebook"
    if slicing.is_a_script(tree):
        reason = "it is a script"
    if not (reason or in_part):
        try:
            return _run(path.resolve(), tree.body), ""
        except (Exception, SystemExit) as error:
            reason = f"the rest raised {errors.describe(error)}"
    roots = [name.split(".")[0] for name in names]
    needed = slicing.needed_for(tree, roots)
    if not needed and reason.startswith("the rest"):
        raise LoadError(f"importing it{reason[len('the rest') :]}. Mend that, and check the name.")
    how = f"Only the statements that it needs were run, since {reason or 'the rest is slow'}."
    try:
        return _run(path.resolve(), needed), how
    except ImportError:
        fewer = slicing.needed_for(slicing.without_other_methods(tree, names), roots)
        return _run(path.resolve(), fewer), how


def _run(path: Path, statements: list[ast.stmt]) -> types.ModuleType:
    """Run the source itself, so that no stale bytecode can stand in for an edited file."""
    root = path.parent
    packages: list[str] = []
    depth = max((getattr(one, "level", 0) for one in statements), default=0)  # of relative imports
    while (root / "__init__.py").is_file() or len(packages) < depth:
        root, packages = root.parent, [root.name, *packages]
    sys.path[:0] = [str(root)] if packages else [str(root), str(Path.cwd())]
    module = types.ModuleType(".".join([*packages, path.stem]))
    module.__file__, module.__package__ = str(path), ".".join(packages)
    if packages:
        sys.path.append(str(path.parent))  # as when it is run as a script
        importlib.import_module(module.__package__)
    if getattr(sys.modules.setdefault(module.__name__, module), "__file__", "") == str(path):
        sys.modules[module.__name__] = module
    exec(compile(ast.Module(statements, []), str(path), "exec", dont_inherit=True), vars(module))
    return module
