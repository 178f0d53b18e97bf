"""Rewrite a file's syntax tree so that it reports its blocks and its tests to a recorder."""

from __future__ import annotations

import ast
import re
from typing import Any, NamedTuple

RECORDER = "<the recorder>"  # a constant that is replaced in the compiled code
_KINDS_OF_CALL = {
    "clamp": "min max minimum maximum fmin fmax clip clamp",
    "test": "isclose allclose logical_and logical_or all any",
    "seam": "abs fabs absolute sign copysign heaviside interp searchsorted digitize bisect "
    "bisect_left bisect_right",
}
# Library functions that choose between values, as a comparison does.
CHOOSERS = {name: kind for kind, names in _KINDS_OF_CALL.items() for name in names.split()}
_TELLING = {"print", "warn", "warning", "debug", "info", "error", "exception", "critical", "log"}
_OF_THE_SETUP = {"ImportError", "ModuleNotFoundError", "TypeError", "AttributeError", "NameError"}
_PRAGMA = re.compile(r"#\s*pragma:?\s*no\s*cover", re.I)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


class Point(NamedTuple):
    """A place in the code, known by its number. `parent` is the block that leads to it.

    A `function` or a `block` is statements that run together, if the tests in `guards` let them.
    A `test` is true or false, a `clamp` takes one value or another, and a `seam`, such as the
    zero of abs, only guides the search. What `is_quiet` computes nothing: it raises, warns, logs
    or ends a loop, or decides only that. A test that `is_loose` gives a value, as to np.where.
    An `option` stands for a guard that no probe's numbers can change.
    """

    kind: str
    file: str
    lines: list[int]
    parent: int
    guards: list[int]
    is_quiet: bool = False
    is_loose: bool = False


class Outliner(ast.NodeTransformer):
    """It adds to `points`. `functions` has the number of each function, by its first line."""

    def __init__(self, points: list[Point], file: str, source: list[str]) -> None:
        self.points, self._file, self._source = points, file, source
        self.functions: dict[int, list[int]] = {}
        self._own_names = set(re.findall(r"def (\w+)", "".join(source)))
        self._block, self._is_quiet, self._is_loose = -1, False, True

    def visit_FunctionDef(self, node: Any) -> Any:
        """Its defaults and decorators were worked out before any probe."""
        first = min(one.lineno for one in [node, *node.decorator_list])
        self.functions.setdefault(first, []).append(len(self.points))
        node.body = self._statements(node.body, node, [], "function")
        return node

    visit_AsyncFunctionDef = visit_FunctionDef  # noqa: N815

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        """A function of one expression."""
        self.functions.setdefault(node.lineno, []).append(len(self.points))
        node.body = self._arm(node.body, [], "function")
        return node

    def visit_If(self, node: Any) -> Any:
        """Each side is a block."""
        is_guard = self._computes_nothing(node.body, node) and not node.orelse
        node.test, guards = self._condition(node.test, is_guard or isinstance(node, ast.While))
        node.body = self._statements(node.body, node, guards)
        node.orelse = self._statements(node.orelse, None, guards)
        return node

    visit_While = visit_If  # noqa: N815

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        """Each side is a block."""
        node.test, guards = self._condition(node.test, False)
        node.body, node.orelse = self._arm(node.body, guards), self._arm(node.orelse, guards)
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        """It only raises."""
        node.test = self._condition(node.test, True)[0]
        return node

    def visit_For(self, node: ast.For) -> ast.AST:
        """A loop over a collection that is always empty, such as one of callbacks, is an option."""
        is_counted, node.iter = _name_called(node.iter) == "range", self.visit(node.iter)
        node.body = self._statements(node.body, node, [] if is_counted else self._fixed(node))
        node.orelse = self._statements(node.orelse, None, [])
        return node

    def visit_With(self, node: ast.With) -> ast.AST:
        """Its body may have branches of its own."""
        node.items = [self.visit(item) for item in node.items]
        node.body = self._statements(node.body, node, [])
        return node

    def visit_Try(self, node: ast.Try) -> ast.AST:
        """No probe's numbers decide whether an import or a type fits."""
        start = len(self.points)
        node.body = self._statements(node.body, node, [])
        for handler in node.handlers:
            caught = {getattr(one, "id", "") for one in ast.walk(handler.type or node)} - {""}
            guards = self._fixed(node) if caught and caught <= _OF_THE_SETUP else []
            handler.body = self._statements(handler.body, handler, guards)
        node.orelse = self._statements(node.orelse, None, self._tests_since(start))
        node.finalbody = self._statements(node.finalbody, None, [])
        return node

    def visit_Match(self, node: Any) -> Any:
        """A case is chosen by its subject, and then by its guard."""
        node.subject, guards = self._condition(node.subject, False)
        for case in node.cases:
            if case.guard:
                case.guard, more = self._condition(case.guard, False)
                guards = guards + more
            case.body = self._statements(case.body, case.pattern, guards)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        """In a chain, each link takes its left side from the link before."""
        left, links = self.visit(node.left), []
        for operator, right in zip(node.ops, node.comparators):  # noqa: B905
            name, right = ast.Constant(type(operator).__name__), self.visit(right)
            links.append(_record("compare", self._test(node), node, name, left, right))
            left = ast.Attribute(ast.Constant(RECORDER), "right", ast.Load())
        return links[0] if len(links) == 1 else ast.BoolOp(ast.And(), links)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        """Each operand but the last may cut it short."""
        node.values = [*map(self._truth, node.values[:-1]), self.visit(node.values[-1])]
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """Masks are joined by & and |."""
        self.generic_visit(node)
        if not isinstance(node.op, (ast.BitAnd, ast.BitOr)):
            return node
        name = ast.Constant(type(node.op).__name__)
        return _record("compare", self._test(node), node, name, node.left, node.right)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """A clip has a point for each of its ends."""
        name = _name_called(node)
        self.generic_visit(node)
        if name in CHOOSERS:
            number = self._test(node, CHOOSERS[name])
            if name in ("clip", "clamp"):
                self._test(node, "clamp")
            node.func = _record("chooser", number, node, ast.Constant(name), node.func)
        return node

    def _statements(
        self, body: list[ast.stmt], header: Any, guards: list[int], kind: str = "block"
    ) -> list[ast.stmt]:
        """A new block starts after each statement that has blocks of its own."""
        outer, is_open = self._block, False
        rewritten: list[ast.stmt] = []
        for place, statement in enumerate(body):
            if not is_open:
                is_quiet = kind == "block" and self._computes_nothing(body[place:], header)
                self._block = self._add(kind, [], guards, is_quiet or self._is_waived(header))
                rewritten.append(ast.Expr(_record("enter", self._block, statement)))
            if not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
                self.points[self._block].lines.append(statement.lineno)
            start = len(self.points)
            rewritten.append(self.visit(statement))
            is_open = isinstance(statement, _DEFINITIONS) or not _has_blocks(statement)
            kind, guards = "block", self._ways_out(start)
        self._block = outer
        return rewritten

    def _arm(self, value: ast.expr, guards: list[int], kind: str = "block") -> ast.expr:
        outer = self._block
        self._block = self._add(kind, [value.lineno], guards, self._is_waived(value))
        marked = ast.BoolOp(ast.Or(), [_record("enter", self._block, value), self.visit(value)])
        self._block = outer
        return marked

    def _condition(self, test: ast.expr, is_quiet: bool) -> tuple[ast.expr, list[int]]:
        """The rewritten test, and the numbers of all the tests in it."""
        start, outer = len(self.points), (self._is_quiet, self._is_loose)
        self._is_quiet, self._is_loose = is_quiet, False
        rewritten = self._truth(test)
        self._is_quiet, self._is_loose = outer
        return rewritten, self._tests_since(start)

    def _truth(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.BoolOp):
            node.values = [*map(self._truth, node.values)]
            return node
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self._truth(node.operand)
            return node
        is_a_test = isinstance(node, ast.Compare)
        visited: ast.expr = self.visit(node)
        return visited if is_a_test else _record("truth", self._test(node), node, visited)

    def _test(self, node: Any, kind: str = "test") -> int:
        is_quiet = self._is_quiet or self._is_waived(node)
        return self._add(kind, [node.lineno], [], is_quiet, self._is_loose)

    def _fixed(self, node: ast.stmt) -> list[int]:
        """Guards for a block that no probe can choose."""
        return [self._add("option", [node.lineno], [])]

    def _add(self, kind: str, lines: list[int], guards: list[int], *flags: bool) -> int:
        parent = -1 if kind == "function" else self._block
        self.points.append(Point(kind, self._file, lines, parent, guards, *flags))
        return len(self.points) - 1

    def _tests_since(self, start: int) -> list[int]:
        return [k for k in range(start, len(self.points)) if self.points[k].kind == "test"]

    def _ways_out(self, start: int) -> list[int]:
        """The tests of a statement that decide whether the next one runs."""
        return [k for k in self._tests_since(start) if not self.points[k].is_quiet]

    def _computes_nothing(self, body: list[ast.stmt], header: Any) -> bool:
        if self._is_waived(header) or self._is_waived(body[0]):
            return True
        if isinstance(body[-1], ast.Raise) and not any(map(_has_blocks, body)):
            return True
        return all(map(self._only_tells, body))

    def _only_tells(self, statement: ast.stmt) -> bool:
        if isinstance(statement, ast.Expr):
            return _name_called(statement.value) in _TELLING - self._own_names
        if isinstance(statement, ast.Return):
            return getattr(statement.value or ast.Constant(None), "value", ...) is None
        return isinstance(
            statement, (ast.Raise, ast.Assert, ast.Pass, ast.Break, ast.Continue, ast.Import)
        )

    def _is_waived(self, node: Any) -> bool:
        return node is not None and bool(_PRAGMA.search(self._source[node.lineno - 1]))


def _has_blocks(statement: ast.stmt) -> bool:
    return hasattr(statement, "body") or hasattr(statement, "cases")


def _name_called(node: ast.AST) -> str:
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", "") or getattr(function, "id", "")


def _record(method: str, number: int, place: ast.AST, *arguments: ast.expr) -> ast.expr:
    function = ast.Attribute(ast.Constant(RECORDER), method, ast.Load())
    return ast.copy_location(ast.Call(function, [ast.Constant(number), *arguments], []), place)
