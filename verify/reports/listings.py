"""Lists of cases and models, in each output format."""

import json
from collections.abc import Callable, Mapping, Sequence

from cwverify.reports import tables
from cwverify.reports.terminal import fit

_TABLES: dict[str, Callable[..., str]] = {
    "csv": tables.csv_table,
    "markdown": tables.markdown_table,
    "latex": tables.latex_table,
}


def render_listing(entries: Sequence[Mapping[str, str]], style: str) -> str:
    """Entries that each have a name, kind, summary and source."""
    if style == "json":
        return json.dumps(entries, indent=1) + "\n"
    if style in _TABLES:
        return _TABLES[style](list(entries[0]), [list(entry.values()) for entry in entries])
    name_width = max(len(entry["name"]) for entry in entries) + 2
    kind_width = max(len(entry["kind"]) for entry in entries) + 2
    lines = []
    for entry in entries:
        lines += fit(
            f"{entry['name']:<{name_width}}{entry['kind']:<{kind_width}}{entry['summary']}"
        )
        lines += fit(" " * (name_width + kind_width) + entry["source"])
    return "\n".join(lines) + "\n"
