"""The links at the top of every page."""

from urllib.parse import urlencode


def links(root: str, project: str = "") -> list[tuple[str, str]]:
    """Each one's text and address. A page about a project also leads to its trends."""
    own = [(project, f"{root}trends?{urlencode({'project': project})}")] if project else []
    return [("Projects", root), *own, ("Is CW good enough?", f"{root}limit"), ("API", f"{root}api")]
