"""What the names in one Python function stand for, and so what it really calls and returns."""

import ast
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
CONSTRUCTORS = ("__init__", "__post_init__", "__new__")
# Calls that no formula makes. A function with one is not tried, since that could do harm.
_ACTIVE_LIBRARIES = {
    *("matplotlib", "pylab", "plotly", "seaborn", "bokeh", "pyvista", "tkinter", "pygame"),
    *("subprocess", "shutil", "socket", "urllib", "requests", "argparse"),
}
_ACTIVE_METHODS = {
    *("show", "savefig", "plot", "scatter", "save", "to_csv", "write", "write_text", "write_bytes"),
    *("open", "unlink", "mkdir", "rename", "parse_args", "connect"),
}
_ACTIVE_FUNCTIONS = _ACTIVE_METHODS | {
    *("input", "savetxt", "savez", "savez_compressed", "savemat", "dump", "system", "popen"),
    *("remove", "rmdir", "makedirs", "sleep", "figure", "subplots"),
}
_COMPARISONS = ("allclose", "isclose", "array_equal")
_COLLECTING = ("append", "extend", "insert", "update")


class Module:
    """A file's imports and the names that it defines.

    `acts_in` says whether a function of another of the user's files plots, prompts or writes.
    """

    def __init__(
        self, path: Path, tree: ast.Module, own: set[str], acts_in: Callable[[Path, str], bool]
    ) -> None:
        self.own, self.imports = own, dict(_imports(tree))
        # For each attribute that a constructor sets, the definitions that it is computed from.
        self.held: dict[str, frozenset[str]] = {}
        self._folder, self._acts_in = path.parent, acts_in

    def is_active(self, imported: str) -> bool:
        """Whether to call this name, which is given in full, is to plot, prompt or write."""
        *modules, name = imported.split(".")
        file = self._folder.joinpath(*modules[:-1], f"{''.join(modules[-1:])}.py")
        if modules and modules[0] not in sys.stdlib_module_names and file.is_file():
            return self._acts_in(file, name)
        return name in _ACTIVE_FUNCTIONS or not _ACTIVE_LIBRARIES.isdisjoint(modules[:1])


class Body:
    """The statements of `name`, without those of the definitions inside it."""

    def __init__(
        self, module: Module, name: str, statements: Iterable[ast.AST], parameters: Iterable[str]
    ) -> None:
        self._module, self._name = module, name
        self._nodes = [node for one in statements for node in own_nodes(one)]
        shared = (n for n in self._nodes if isinstance(n, ast.Global | ast.Nonlocal))
        declared = {word for node in shared for word in node.names}
        self._outer = {*parameters} | declared
        self._locals = ({*parameters} | stored_names(self._nodes)) - declared

    def uses(self) -> frozenset[str]:
        """The file's definitions that it names, and imported names in full."""
        return frozenset(name for node in self._nodes for name in self._meanings(node))

    def acts(self) -> bool:
        """Whether it plots, prompts or writes by a call of its own."""
        return any(map(self._is_active, self._nodes))

    def result(self) -> tuple[bool, frozenset[str]]:
        """Whether it returns or stores numbers, and those of its uses that they come from."""
        return self._traced([*self._results()])

    def attributes(self) -> dict[str, frozenset[str]]:
        """Those that it sets, each with the uses that it comes from."""
        flows = (flow for node in self._nodes for flow in _flows(node))
        found: dict[str, frozenset[str]] = {}
        for target, value in flows:
            if isinstance(target, ast.Attribute):
                found[target.attr] = found.get(target.attr, frozenset()) | self._traced([value])[1]
        return found

    def _traced(self, waiting: list[ast.AST]) -> tuple[bool, frozenset[str]]:
        flows = [flow for node in self._nodes for flow in _flows(node)]
        sources, seen, has_numbers = set[str](), set[str](), False
        while waiting:
            for node in self._operands(waiting.pop()):
                sources.update(self._meanings(node))
                if isinstance(node, ast.Attribute):
                    sources.update(self._module.held.get(node.attr, ()))
                has_numbers |= isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call)
                if isinstance(node, ast.Name) and node.id not in seen:
                    seen.add(node.id)
                    waiting += [value for target, value in flows if _root(target) == node.id]
        return has_numbers or bool(sources), frozenset(sources)

    def _results(self) -> Iterator[ast.AST]:
        for node in self._nodes:
            if isinstance(node, ast.Return | ast.Yield | ast.YieldFrom) and node.value:
                yield node.value
            for target, value in _flows(node):
                root, is_a_name = _root(target), isinstance(target, ast.Name)
                is_rebound = is_a_name and isinstance(node, ast.Assign) and root in self._locals
                if not is_rebound and (root in self._outer or root not in self._locals):
                    yield value

    def _operands(self, node: ast.AST) -> Iterator[ast.AST]:
        """Numbers are not followed into a figure, a text or a truth value."""
        is_a_test = isinstance(node, ast.Call) and _last_word(node.func) in _COMPARISONS
        if is_a_test or isinstance(node, ast.Compare) or _is_text(node) or self._is_active(node):
            return
        yield node
        children = ast.iter_child_nodes(node)
        for child in (node.body, node.orelse) if isinstance(node, ast.IfExp) else children:
            yield from self._operands(child)

    def _is_active(self, node: ast.AST) -> bool:
        if not isinstance(node, ast.Call):
            return False
        called = node.func
        if imported := self._imported(called):
            return self._module.is_active(imported)
        if self._meanings(called) & self._module.own:
            return False
        if isinstance(called, ast.Name):  # a built-in, or one from `import *`
            return called.id in _ACTIVE_FUNCTIONS and called.id not in self._locals
        return _last_word(called) in _ACTIVE_METHODS

    def _meanings(self, node: ast.AST) -> set[str]:
        """A method of an unknown object may be that of any class of the file."""
        own = self._module.own
        if imported := self._imported(node):
            return {imported}
        if isinstance(node, ast.Attribute):
            return {name for name in own if name.endswith(f".{node.attr}")}
        if not isinstance(node, ast.Name) or node.id in self._locals:
            return set()
        parts = self._name.split(".")
        for depth in range(len(parts), -1, -1):
            name = ".".join([*parts[:depth], node.id])
            made = (f"{name}.{member}" for member in (*CONSTRUCTORS, "__call__"))
            if found := own & {name, *made} - {self._name}:
                return found
        return {node.id} if "*" in self._module.imports else set()

    def _imported(self, node: ast.AST) -> str:
        if isinstance(node, ast.Attribute):
            return (start := self._imported(node.value)) and f"{start}.{node.attr}"
        if not isinstance(node, ast.Name) or node.id in self._locals or node.id in self._module.own:
            return ""
        return self._module.imports.get(node.id, "")


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """It and all below it, apart from functions and classes."""
    if not isinstance(node, SCOPES):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from own_nodes(child)


def stored_names(nodes: Iterable[ast.AST]) -> set[str]:
    """The variables that these bind."""
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}


def changed_names(statement: ast.AST) -> set[str]:
    """The variables that it binds, or whose items it sets."""
    nodes = (node for node in own_nodes(statement) if not isinstance(node, ast.comprehension))
    return {_root(target) for node in nodes for target, _ in _flows(node)} - {""}


def _flows(node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each place that it writes to, with what is written."""
    if isinstance(node, ast.Assign):
        yield from ((one, node.value) for target in node.targets for one in _unpacked(target))
    elif isinstance(node, ast.AugAssign):
        yield node.target, ast.BinOp(node.target, node.op, node.value)
    elif isinstance(node, ast.AnnAssign | ast.NamedExpr) and node.value:
        yield node.target, node.value
    elif isinstance(node, ast.For | ast.comprehension):
        yield from ((one, node.iter) for one in _unpacked(node.target))
    elif isinstance(node, ast.Call):
        if _last_word(node.func) in _COLLECTING:
            yield from ((node.func, value) for value in node.args)
        yield from ((one.value, node) for one in node.keywords if one.arg == "out")


def _unpacked(target: ast.AST) -> Iterator[ast.AST]:
    if isinstance(target, ast.Tuple | ast.List):
        yield from (one for item in target.elts for one in _unpacked(item))
    else:
        yield target


def _is_text(node: ast.AST) -> bool:
    match node:
        case ast.BinOp(left, _, right):
            return _is_text(left) or _is_text(right)
        case ast.Call(ast.Attribute(owner)):
            return _is_text(owner)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _root(node: ast.AST) -> str:
    while isinstance(node, ast.Subscript | ast.Attribute | ast.Starred):
        node = node.value
    return getattr(node, "id", "")


def _last_word(node: ast.AST) -> str:
    return getattr(node, "attr", "") or getattr(node, "id", "")


def _imports(tree: ast.Module) -> Iterator[tuple[str, str]]:
    for node in ast.walk(tree):
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            full = ".".join(filter(None, [getattr(node, "module", ""), alias.name]))
            first = alias.name.partition(".")[0]
            is_whole = alias.asname or isinstance(node, ast.ImportFrom)
            yield alias.asname or first, full if is_whole else first
