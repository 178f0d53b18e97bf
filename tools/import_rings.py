"""An import-linter contract: no module imports itself by way of others, lazily or for types.

The linter's own `acyclic_siblings` cannot see a ring that passes through a package's `__init__`.
"""

from graphlib import CycleError, TopologicalSorter

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output
from importlinter.application.contract_utils import AlertLevel, remove_ignored_imports


class NoRings(Contract):
    """`ignored_imports` is as in the built-in contracts."""

    ignored_imports = fields.SetField(subfield=fields.ImportExpressionField(), required=False)

    def check(self, graph: ImportGraph, verbose: bool, **_: object) -> ContractCheck:
        """Find one ring, if there is any."""
        remove_ignored_imports(graph, self.ignored_imports, AlertLevel.ERROR)  # type: ignore[arg-type]
        imported = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
        try:
            TopologicalSorter({name: imported[name] - {name} for name in imported}).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"ring": error.args[1][::-1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check: ContractCheck) -> None:
        """Name the ring."""
        output.print_error(" -> ".join(check.metadata["ring"]))
