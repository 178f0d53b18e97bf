"""What is installed: all of cwverify, an extra, or only the light distribution, cwverify-gate."""

from importlib.util import find_spec

from cwverify.common.errors import InputError

# What `cwverify` brings, and `cwverify-gate` does not.
HEAVY = (
    *("astropy", "boinor", "contourpy", "jinja2", "matplotlib", "numba", "oem", "openpyxl"),
    *("pandas", "erfa", "scipy", "sgp4", "threadpoolctl"),
)


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Refuse with the install command unless these modules, which the extra brings, are present."""
    if missing := [name for name in modules if find_spec(name) is None]:
        needs = " and ".join(missing)
        raise InputError(f'{purpose} needs {needs}. Run: pip install "cwverify[{extra}]"')


def require_everything(purpose: str, *modules: str) -> None:
    """Refuse where only the gate is installed. With `modules`, only those are needed."""
    if any(find_spec(name) is None for name in modules or HEAVY):
        raise InputError(needs_everything(purpose))


def needs_everything(purpose: str) -> str:
    """What to say then. The two distributions own the same files, so one must go first."""
    return (
        f"{purpose} needs all of cwverify, and only the gate is installed. "
        "Run: pip uninstall cwverify-gate, and then pip install cwverify"
    )
