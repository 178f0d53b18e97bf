"""The gate's own test: in every form, every term is made wrong in every way."""

import re

import pytest

import cwverify
from support.candidates import NAMES, PHI, SYSTEM, forms, mutants
from support.texts import ROOT

pytestmark = pytest.mark.usefixtures("one_flight")

# Rows that a form does not return are left as they should be.
UNSEEN = {"position": PHI, "v0": PHI, "acceleration": SYSTEM}


def check(signature, table):
    whole = UNSEEN.get(signature.split("-> ")[1], {}) | table
    options, _, code = forms(whole)[signature]
    return cwverify.check(code, signature, **options).targets[0]


def is_blamed(target, place):
    """The one cause is that entry alone."""
    entries = [entry for cause in target.causes for entry in cause.entries]
    return len(target.causes) == len(entries) == 1 and entries[0].endswith(
        f"[{NAMES[place[0]]}, {NAMES[place[1]]}]"
    )


@pytest.mark.parametrize("signature", forms(PHI))
def test_every_mutant_fails_and_is_blamed_as_the_manual_says(signature):
    table = forms(PHI)[signature][1]
    assert check(signature, table).passed
    verdicts = [(place, how, check(signature, mutant)) for place, how, mutant in mutants(table)]
    assert [(place, how) for place, how, target in verdicts if target.passed] == []

    blamed = sum(is_blamed(target, place) for place, _, target in verdicts)
    assert blamed >= 0.95 * len(verdicts)
    manual = (ROOT / "docs/reading-a-failure.md").read_text("utf-8")
    counts = re.search(rf"\| `{re.escape(signature)}`[^|]*\| (\d+) \| (\d+) \| (\d+) \|", manual)
    assert tuple(map(int, counts.groups())) == (len(verdicts), len(verdicts), blamed)
