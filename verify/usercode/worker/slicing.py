"""The statements of a script that one of its functions needs, and no others."""

from __future__ import annotations

import ast
import builtins
import copy
import dis
import types
from collections.abc import Iterator

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)
# Calls that change their first argument, or the object or library that they are made on.
_CHANGE_ARGUMENT = ("fill_diagonal", "copyto", "put", "place", "putmask", "setattr")
_CHANGE_OBJECT = ("append", "extend", "insert", "update", "fill", "setdefault", "set_default_dtype")
_ACTIVITY = ("input", "show", "savefig", "mainloop", "parse_args")


def is_a_script(tree: ast.Module) -> bool:
    """Whether its top level prompts, plots or loops for ever, so that it is better not run."""
    nodes = (node for one in _statements(tree) for node in _outside_definitions(one))
    return any(isinstance(node, ast.While) or _called(node) in _ACTIVITY for node in nodes)


def needed_for(tree: ast.Module, names: list[str]) -> list[ast.stmt]:
    """In their order: those that make or change these names, and whatever those use in turn."""
    statements = list(_statements(tree))
    functions = {one.name: one for one in statements if isinstance(one, ast.FunctionDef)}
    changes = [_changed_by(one, functions) for one in statements]
    defined = set(dir(builtins)).union(*changes)
    wanted, kept = {*names, "sys", "__future__"}, set()  # sys.path decides what is imported
    while new := [k for k, changed in enumerate(changes) if k not in kept and changed & wanted]:
        kept.update(new)
        wanted.update(name for k in new for name in _read_by(statements[k]))
        if wanted - defined - {"sys", "__future__", "__file__", "__name__"}:
            wanted.add("*")  # a name that nothing defines may come from `import *`
    return [statements[k] for k in sorted(kept)]


def without_other_methods(tree: ast.Module, names: list[str]) -> ast.Module:
    """Without the methods of a named class that nothing leads to, and so without their imports."""
    body = [*map(copy.copy, tree.body)]
    for owner in (one for one in body if isinstance(one, ast.ClassDef) and not one.bases):
        wanted = {name.split(".")[-1] for name in names if name.startswith(f"{owner.name}.")}
        kept = [one for one in owner.body if getattr(one, "name", "__").startswith("__")]
        while wanted:
            wanted |= {getattr(node, "attr", "") for one in kept for node in ast.walk(one)}
            found = [one for one in owner.body if one in kept or getattr(one, "name", "") in wanted]
            if found == kept:
                owner.body = kept or owner.body
                break
            kept = found
    return ast.Module(body, [])


def _statements(tree: ast.Module) -> Iterator[ast.stmt]:
    """With one name an import, and without what runs only as a program."""
    for one in tree.body:
        if isinstance(one, (ast.Import, ast.ImportFrom)):
            for alias in one.names:
                single = copy.copy(one)
                single.names = [alias]
                yield single
        elif not (isinstance(one, ast.If) and "'__main__'" in ast.dump(one.test)):
            yield one


def _outside_definitions(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for child in () if isinstance(node, _DEFINITIONS) else ast.iter_child_nodes(node):
        yield from _outside_definitions(child)


def _changed_by(statement: ast.stmt, functions: dict[str, ast.FunctionDef]) -> set[str]:
    if isinstance(statement, ast.ImportFrom) and statement.module == "__future__":
        return {"__future__"}
    changed = set()
    for node in _outside_definitions(statement):
        changed.add(_changed_at(node))
        if isinstance(node, ast.Call) and _called(node) in functions:
            changed |= _changed_by_calling(node, functions[_called(node)])
    loop_variables = (n for n in ast.walk(statement) if isinstance(n, ast.comprehension))
    return changed - {""} - {_root(loop.target) for loop in loop_variables}


def _changed_at(node: ast.AST) -> str:
    if isinstance(node, ast.alias):
        return (node.asname or node.name).split(".")[0]
    if isinstance(node, _DEFINITIONS):
        return getattr(node, "name", "")
    if isinstance(getattr(node, "ctx", None), ast.Store):
        return _root(node)
    if isinstance(node, ast.Call) and _called(node) in _CHANGE_ARGUMENT and node.args:
        return _root(node.args[0])
    return (
        _root(node.func) if isinstance(node, ast.Call) and _called(node) in _CHANGE_OBJECT else ""
    )


def _changed_by_calling(call: ast.Call, function: ast.FunctionDef) -> set[str]:
    """Its globals, and the globals and arguments whose items it sets."""
    nodes = list(ast.walk(function))
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    passed = dict(zip((a.arg for a in function.args.args), map(_root, call.args)))  # noqa: B905
    mutated = {
        _changed_at(n) for n in nodes if isinstance(n, (ast.Subscript, ast.Attribute, ast.Call))
    }
    declared = {name for n in nodes if isinstance(n, ast.Global) for name in n.names}
    return declared | {passed.get(name, name) for name in mutated - stored}


def _root(node: ast.AST) -> str:
    while isinstance(node, (ast.Subscript, ast.Attribute)):
        node = node.value
    return getattr(node, "id", "")


def _called(node: ast.AST) -> str:
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", "") or getattr(function, "id", "")


def _read_by(statement: ast.stmt) -> Iterator[str]:
    """The compiler knows which names are a function's own."""
    waiting = [compile(ast.Module([statement], []), "", "exec", dont_inherit=True)]
    while waiting:
        code = waiting.pop()
        waiting += [one for one in code.co_consts if isinstance(one, types.CodeType)]
        loads = (
            one for one in dis.get_instructions(code) if one.opname in ("LOAD_NAME", "LOAD_GLOBAL")
        )
        yield from (one.argval for one in loads)
