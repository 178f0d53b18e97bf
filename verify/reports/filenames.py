"""File names for things that users name."""

import hashlib
import re

_LONGEST = 80


def file_stem(name: str) -> str:
    """The name if it is safe in any system's paths, in URLs and in LaTeX; else a stand-in."""
    safe = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:_LONGEST]
    if safe == name:
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}-{digest}".lstrip("-")
