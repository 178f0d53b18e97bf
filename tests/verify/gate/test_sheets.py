"""Probes go out as CSV, and come back filled in."""

import csv
import hashlib
import io
import random

import numpy as np
import pytest

import cwverify
from support.candidates import PHI, forms, stm, system

STM = ("--signature", "n, t -> stm")


def probes(cli, *options):
    outcome = cli("probes", *options)
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def fill(rows, signature, code, spell=repr):
    for row in rows:
        arguments = [
            float(row[name])
            if name in row
            else np.array([float(v) for key, v in row.items() if key[:-1] == name])
            for name in signature.split(" -> ")[0].split(", ")
        ]
        try:
            answer = np.concatenate([np.ravel(part) for part in code(*arguments)]).tolist()
        except np.linalg.LinAlgError:
            row["out1"] = "error"
        else:
            row |= {f"out{k}": spell(value) for k, value in enumerate(answer, 1)}
    return rows


def save(rows, columns=None):
    with open("answers.csv", "w", newline="") as file:  # noqa: PTH123
        writer = csv.DictWriter(file, columns or list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture
def answers(cli, project):
    return fill(probes(cli, *STM), STM[1], stm)


@pytest.mark.parametrize("signature", forms(PHI))
def test_a_sheet_gets_the_same_rows_as_the_function(cli, project, signature):
    options, table, _ = forms({})[signature]
    code = forms(table)[signature][2]
    flags = ["--mean-motion", "0.0011rad/s", "--step", "10s"] if options else []
    save(fill(probes(cli, "--signature", signature, *flags), signature, code))
    by_sheet = cwverify.check("answers.csv", signature, name="code", **options)
    assert by_sheet.passed, by_sheet
    rows = cwverify.check(code, signature, name="code", **options).rows
    assert [*by_sheet.rows] == [r for r in rows if r.metric not in ("integers", "side-effects")]


def test_a_fault_points_to_its_cell(cli, project):
    wrong = PHI | {(5, 2): [(1, "sin", 1)]}
    save(fill(probes(cli, *STM), STM[1], lambda n, t: stm(n, t, wrong)))
    outcome = cli("check", "answers.csv")
    assert outcome.code == 1
    assert "Phi[vz, z] has the wrong sign" in outcome.out
    assert "out33 of row entries/1/matrix (line 2)" in outcome.out


def test_rows_and_columns_may_come_in_any_order(cli, answers):
    random.Random(1).shuffle(answers)
    save(answers, list(answers[0])[::-1])
    assert cli("check", "answers.csv", *STM).code == 0


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda rows: rows[:-1], 1, "too few answers: 1 of"),
        (lambda rows: [rows[0] | {"out36": ""}, *rows[1:]], 1, "35 numbers"),
        (lambda rows: [rows[0] | {"out5": "NaN"}, *rows[1:]], 1, "NaN"),
        (lambda rows: [row | {"out1": "error"} for row in rows], 1, "raised an error"),
        (lambda rows: [*rows, rows[0]], 2, "same id"),
        (lambda rows: [rows[0] | {"t": "751"}, *rows[1:]], 2, "same options"),
        (lambda rows: [rows[0] | {"out5": "one"}, *rows[1:]], 2, "not a number"),
    ],
)
def test_a_faulty_sheet(cli, answers, change, code, words):
    save(change(answers))
    outcome = cli("check", "answers.csv", *STM)
    assert words in " ".join(cli("check", "answers.csv").err.split()) or code == 1
    assert outcome.code == code
    assert words in " ".join((outcome.out + outcome.err).split())


def test_an_unfilled_sheet_fails(cli, project):
    save(probes(cli, *STM))
    assert cli("check", "answers.csv", *STM).code == 1


@pytest.mark.parametrize(
    ("spelling", "words"),
    [("{:.5g}", "5 significant digits"), ("{:.4f}", "4 decimal places"), ("{:.2E}", "3 signif")],
)
@pytest.mark.parametrize(
    "signature",
    [
        "n, t -> stm",
        "r, v, n, t -> r, v",
        "x, u, n -> acceleration",
        "n -> A, B",
        "r, v, n, t -> dv1, dv2",
        "chief, deputy -> state",
    ],
)
def test_rounded_answers_are_recognised(cli, project, no_flights, signature, spelling, words):
    code = forms(forms({})[signature][1])[signature][2]
    save(fill(probes(cli, "--signature", signature), signature, code, spelling.format))
    (cause,) = cwverify.check("answers.csv", signature).targets[0].causes
    assert cause.kind == "rounded"
    assert words in cause.message
    assert "17 digits" in cause.message


def test_rounding_shows_even_with_a_round_orbit_built_in():
    def code(x):
        return [float(f"{value:.5g}") for value in system(0.001) @ x]

    (cause,) = cwverify.check(code, "x -> derivative", mean_motion=0.001).targets[0].causes
    assert cause.kind == "rounded"


def test_a_spreadsheets_fifteen_digits_are_enough(cli, answers):
    save([{k: v if k == "id" else f"{float(v):.15g}" for k, v in row.items()} for row in answers])
    assert cli("check", "answers.csv", *STM).code == 0


@pytest.mark.parametrize(
    ("suite", "released"),
    [(1, "fbffe2522b1cb9a6"), (2, "9e290e888022b325"), (3, "80061f3c06d99c30")],
)
def test_a_suite_never_changes(cli, suite, released):
    """Users pin it, and keep filled-in sheets. Other probes need another suite number."""
    digest = hashlib.sha256()
    for signature in [*forms(PHI), "x, altitude, t -> state", "radius, mu, t -> stm"]:
        flags = ["--altitude", "500km", "--step", "10s"] if signature == "x, u -> state" else []
        for row in probes(cli, "--suite", suite, "--signature", signature, *flags):
            numbers = [f"{float(v):.8g}" for key, v in row.items() if v and key != "id"]
            digest.update(" ".join([row["id"], *numbers]).encode())
    assert digest.hexdigest()[:16] == released
