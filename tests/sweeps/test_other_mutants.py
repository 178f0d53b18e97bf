"""Every term of every form of the other dynamics is made wrong."""

import re
from functools import cache

import numpy as np
import pytest

import cwverify
from support import other_dynamics as other
from support.texts import ROOT
from support.verdicts import after_all_advice, exit_code

FORMS = other.forms({})


def differs(terms, mutant):
    """Some products in Yamanaka and Ankersen's matrix are zero, so no change to them shows."""
    return terms is not other.TRANSITION or not np.allclose(
        *(other.transition(8e6, 0.3, 1.0, 2e3, one) for one in (terms, mutant)),
        rtol=1e-11,
        atol=1e-16,
    )


def is_blamed(target, place, names):
    """One cause, which names that entry. Nonlinear code has only rows to name."""
    rows, columns = names
    wanted = f"[{rows[place[0]]}, {columns[place[1]]}]" if columns else f"for {rows[place[0]]} is"
    causes = [cause for cause in target.causes if cause.kind not in ("error", "not-finite")]
    return len(causes) == 1 and wanted in causes[0].message


@pytest.mark.parametrize("signature", FORMS)
def test_every_mutant_fails_and_is_blamed_as_the_manual_says(signature):
    options, terms, names, _ = FORMS[signature]

    def check(table):
        return cwverify.check(other.forms(table)[signature][3], signature, **options).targets[0]

    assert check(terms).passed
    changed = [one for one in other.mutants(terms) if differs(terms, one[1])]
    verdicts = [(place, check(mutant)) for place, mutant in changed]
    assert [place for place, target in verdicts if target.passed] == []
    assert [place for place, target in verdicts if any(c.option for c in target.causes)] == []

    blamed = sum(is_blamed(target, place, names) for place, target in verdicts)
    assert blamed >= 0.9 * len(verdicts), (blamed, len(verdicts))
    manual = (ROOT / "docs/other-dynamics.md").read_text("utf-8")
    row = rf"\| `{re.escape(signature)}`[^|]*\| {len(verdicts)} \| {blamed} \|"
    assert re.search(row, manual), (len(verdicts), blamed)


def test_no_mutant_of_a_fundamental_matrix_passes():
    for place, mutant in other.mutants(other.SOLUTIONS):
        # A constant factor on a whole solution leaves it one.
        is_whole_solution = place == (1, 3) and not mutant[place][0].startswith("0")
        code = exit_code(
            lambda *given, terms=mutant: other.fundamental(*given, terms),
            "e, nu, clock -> fundamental",
            coordinates="scaled",
        )
        assert code == (0 if is_whole_solution else 1), place


def test_no_tolerance_passes_an_integrator_of_wrong_equations():
    def built(terms):
        return cache(lambda *orbit: other.integrated(*orbit, terms))

    signature = "a, e, nu0, t -> stm"
    assert after_all_advice(built(other.SYSTEM), signature)[0].passed
    for place, mutant in other.mutants(other.SYSTEM, nudge=0.01):
        if mutant[place][0].startswith("1.01") or mutant[place][-1].startswith("1.01"):
            assert exit_code(built(mutant), signature, tolerance=0.5) != 0, place
