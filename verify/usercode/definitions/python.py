"""The functions, methods, closures and constants of a Python file or a notebook."""

import ast
import contextlib
import copy
import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cwverify.common.errors import InputError
from cwverify.usercode.definitions.base import (
    ACTS,
    MATRIX_NAMES,
    NESTED,
    NOT_A_FUNCTION,
    TOP_LEVEL,
    Definition,
    used_by,
    with_callers_acting,
)
from cwverify.usercode.definitions.python_names import (
    CONSTRUCTORS,
    SCOPES,
    Body,
    Module,
    changed_names,
    own_nodes,
)
from cwverify.usercode.worker import errors, loading

_Function = ast.FunctionDef | ast.AsyncFunctionDef
_PLAIN_DECORATORS = ("property", "staticmethod", "classmethod")


class _Found(NamedTuple):
    name: str
    node: _Function
    obstacle: str


def definitions_in(
    path: Path, read: dict[Path, list[Definition]] | None = None
) -> list[Definition]:
    """`read` holds the files that imports have led to so far, so that each is read once."""
    tree = _parsed(path)
    functions = defaultdict(list)
    for function in _functions(tree, "", ""):
        functions[function.name].append(function)
    statements = {s: prefix for s, prefix in _statements(tree, "") if not _named_lambda(s, prefix)}
    constants = defaultdict(list)
    for statement in (one for one in statements if not _is_main(one)):
        names = {statements[statement] + name for name in changed_names(statement)}
        for name in sorted(names - {*functions}):
            constants[name].append(statement)
    acts_in = functools.partial(_acts_in, read or {path: []})
    module = Module(path, tree, {*functions, *constants}, acts_in)
    for function in (one for same in functions.values() for one in same):
        if function.node.name in CONSTRUCTORS:
            module.held |= _body(module, function).attributes()
    found = [_as_one([_function(module, one) for one in same]) for same in functions.values()]
    found = [*(_with_its_constructor(one, found) for one in found), *_held_matrices(found, tree)]
    values = [_statements_as(name, module, own) for name, own in constants.items()]
    matrices = [*_matrices("", {*constants})]
    needed = used_by([one.name for one in (*found, *matrices)], [*found, *matrices, *values])
    taken = [one for name in needed & {*constants} for one in constants[name]]
    rest = _statements_as(TOP_LEVEL, module, [one for one in statements if one not in taken])
    kept = {one.name: one for one in values if one.name in needed}
    for one in matrices:
        kept[one.name] = kept.get(one.name, one)._replace(obstacle="", required=[])
    return with_callers_acting([*found, *kept.values(), rest._replace(has_result=False)])


def _parsed(path: Path) -> ast.Module:
    try:
        return loading.parse(path)
    except loading.LoadError as error:
        raise InputError(str(error)) from None
    except (SyntaxError, ValueError, OSError, RecursionError) as error:
        raise InputError(f"reading it raised {errors.describe(error)}. Mend that.") from None


def _acts_in(read: dict[Path, list[Definition]], path: Path, name: str) -> bool:
    if path not in read:
        read[path] = []
        with contextlib.suppress(InputError):  # then its import will say what is wrong
            read[path] = definitions_in(path, read)
    return any(one.obstacle == ACTS for one in read[path] if one.is_in(name))


def _functions(scope: ast.AST, prefix: str, obstacle: str) -> Iterator[_Found]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.ClassDef):
            yield from _functions(node, f"{prefix}{node.name}.", obstacle)
        elif function := node if isinstance(node, _Function) else _named_lambda(node, prefix):
            yield _Found(prefix + function.name, function, obstacle)
            yield from _functions(function, f"{prefix}{function.name}.", NESTED)
        elif _is_main(node):
            yield from _functions(node, prefix, "is defined only when the file is run as a script")
        elif not isinstance(node, ast.expr):
            yield from _functions(node, prefix, obstacle)


def _named_lambda(node: ast.AST, prefix: str) -> ast.FunctionDef | None:
    """As the function that it stands for. Any other lambda is a part of the code around it."""
    match node:
        case ast.Assign([ast.Name(name)], ast.Lambda(arguments, value)) if not prefix:
            function = ast.parse(f"def {name}(): pass").body[0]
            assert isinstance(function, ast.FunctionDef)
            function.args, function.body = arguments, [ast.Return(value)]
            return ast.copy_location(function, node.value)
    return None


def _statements(scope: ast.AST, prefix: str) -> Iterator[tuple[ast.stmt, str]]:
    """Those outside functions, each with the prefix of the names that it binds."""
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.ClassDef):
            yield from _statements(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.stmt) and not isinstance(node, SCOPES):
            yield node, prefix


def _is_main(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and "'__main__'" in ast.dump(node.test)


def _body(module: Module, found: _Found) -> Body:
    parameters = [one.arg for one in ast.walk(found.node.args) if isinstance(one, ast.arg)]
    return Body(module, found.name, found.node.body, parameters)


def _function(module: Module, found: _Found) -> Definition:
    name, node, obstacle = found
    body = _body(module, found)
    has_result, sources = body.result()
    if node.name in CONSTRUCTORS:
        obstacle = "is a constructor"
    elif node.name.startswith("__") and node.name != "__call__":
        obstacle = "cannot be called by name"
    defaults = Body(module, name, [*node.args.defaults, *node.decorator_list], ()).uses()
    return Definition(
        name,
        min(one.lineno for one in (node, *node.decorator_list)),
        _code(node.body),
        ast.get_docstring(node) or "",
        _required(node.args),
        ACTS if body.acts() else obstacle,
        body.uses() | defaults,
        sources,
        has_result=has_result,
        # Another decorator may compile it, or answer from a cache.
        is_traceable=all(ast.unparse(one) in _PLAIN_DECORATORS for one in node.decorator_list),
    )


def _as_one(namesakes: Sequence[Definition]) -> Definition:
    """Such as a property's getter and setter, or a function for each branch of an `if`."""
    return namesakes[-1]._replace(
        code="\n".join(one.code for one in namesakes),
        uses=frozenset().union(*(one.uses for one in namesakes)),
        sources=frozenset().union(*(one.sources for one in namesakes)),
        has_result=any(one.has_result for one in namesakes),
    )


def _with_its_constructor(method: Definition, functions: Sequence[Definition]) -> Definition:
    """To call a method is also to make its object."""
    owner = method.name.rpartition(".")[0]
    made = [one for one in functions if one.name in (f"{owner}.{name}" for name in CONSTRUCTORS)]
    required = [word for one in (*made, method) for word in one.required or ()]
    uses = method.uses | {one.name for one in made}
    return method if method in made else method._replace(required=required, uses=uses)


def _held_matrices(functions: Sequence[Definition], tree: ast.Module) -> Iterator[Definition]:
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        methods = {one.name: one for one in owner.body if isinstance(one, _Function)}
        nodes = (n for name in CONSTRUCTORS if name in methods for n in ast.walk(methods[name]))
        held = {node.attr for node in nodes if isinstance(node, ast.Attribute)} - {*methods}
        if any(one.is_in(owner.name) for one in functions):
            for one in _matrices(f"{owner.name}.", held):
                yield _with_its_constructor(one._replace(line=owner.lineno), functions)


def _matrices(prefix: str, names: set[str]) -> Iterator[Definition]:
    """Those that are named as a system's are, each with its B if there is one."""
    for name in (name for name in MATRIX_NAMES if name in names):
        pair = [name, *names & {"B" + name[1:]}]
        uses = frozenset(() if prefix else pair)
        yield Definition(prefix + ",".join(pair), 1, "", "", [], "", uses, uses, is_function=False)


def _statements_as(name: str, module: Module, statements: Sequence[ast.stmt]) -> Definition:
    def named_in(nodes: Iterable[ast.AST]) -> frozenset[str]:
        read = (node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Load))
        names = [node for node in read if isinstance(node, ast.Name | ast.Attribute)]
        return Body(module, name, names, ()).uses()

    nodes = [node for one in statements for node in own_nodes(one)]
    later = {part for node in nodes if isinstance(node, ast.Lambda) for part in ast.walk(node)}
    called = named_in(n.func for n in nodes if isinstance(n, ast.Call) and n not in later)
    uses, line = named_in(nodes), min((one.lineno for one in statements), default=1)
    piece = Definition(name, line, _code(statements), obstacle=NOT_A_FUNCTION, is_function=False)
    return piece._replace(uses=uses, sources=uses, kept=uses - called)


class _Bare(ast.NodeTransformer):
    """Drops strings and inner definitions, and writes p["n"] as p.n."""

    def visit(self, node: ast.AST) -> Any:
        match node:
            case ast.Subscript(value, ast.Constant(str(key))) if key.isidentifier():
                return ast.Attribute(self.visit(value), key)
            case ast.Constant(str()) | ast.JoinedStr():
                return ast.Constant("")
        return ast.Pass() if isinstance(node, SCOPES) else self.generic_visit(node)


def _code(statements: Sequence[ast.stmt]) -> str:
    return "\n".join(ast.unparse(_Bare().visit(copy.deepcopy(one))) for one in statements)


def _required(given: ast.arguments) -> list[str]:
    placed = [*given.posonlyargs, *given.args]
    named = (
        one for one, default in zip(given.kwonlyargs, given.kw_defaults, strict=True) if not default
    )
    required = [*placed[: len(placed) - len(given.defaults)], *named]
    return [one.arg for one in required if one.arg not in ("self", "cls")]
