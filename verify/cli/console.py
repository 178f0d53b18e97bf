"""Standard output and error, where their encoding lacks Greek letters, as Windows' cp1252 does."""

import codecs
import io
import sys

_SPELLED = {"Δ": "d", "μ": "mu", "Φ": "Phi", "→": "->", "≤": "<=", "≥": ">=", "\N{MINUS SIGN}": "-"}


def prepare_streams() -> None:
    """Text for people is spelled out where it must be, and so can neither fail nor lose a word."""
    codecs.register_error("cwverify-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cwverify-spell")


def print_file(text: str) -> None:
    """What is bound for a file or another program is UTF-8, whatever the console is."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    print(text, end="", flush=True)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_SPELLED.get(char) or ascii(char)[1:-1] for char in letters), error.end
