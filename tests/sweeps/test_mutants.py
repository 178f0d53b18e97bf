"""The gate's own test: in every form, every term is made wrong in every way."""

import re

import pytest

import cwverify
from support.candidates import NAMES, PHI, SYSTEM, forms, mutants
from support.texts import ROOT

pytestmark = pytest.mark.usefixtures("no_flights")

# Rows that a form does not return are left as they should be.
UNSEEN = {"position": PHI, "v0": PHI, "acceleration": SYSTEM}


def check(signature, table):
    whole = UNSEEN.get(signature.split("-> ")[1], {}) | table
    options, _, code = forms(whole)[signature]
    return cwverify.check(code, signature, **options).targets[0]


def is_blamed(target, place):
    """The one cause names that entry, and no other unless the answers cannot tell them apart."""
    (cause, *others), where = target.causes, f"[{NAMES[place[0]]}, {NAMES[place[1]]}]"
    named = [entry for entry in cause.entries if not entry.startswith(("v0", "dv"))]
    alone = len(named) == 1 or "would look the same" in cause.message
    return not others and alone and any(entry.endswith(where) for entry in named)


@pytest.mark.parametrize("signature", forms(PHI))
def test_every_mutant_fails_and_is_blamed_as_the_manual_says(signature):
    table = forms(PHI)[signature][1]
    assert check(signature, table).passed
    verdicts = [(place, how, check(signature, mutant)) for place, how, mutant in mutants(table)]
    assert [(place, how) for place, how, target in verdicts if target.passed] == []

    blamed = sum(is_blamed(target, place) for place, _, target in verdicts)
    assert blamed >= 0.95 * len(verdicts)
    manual = (ROOT / "docs/checks.md").read_text("utf-8")
    counts = re.search(rf"\| `{re.escape(signature)}`[^|]*\| (\d+) \| (\d+) \| (\d+) \|", manual)
    assert tuple(map(int, counts.groups())) == (len(verdicts), len(verdicts), blamed)
