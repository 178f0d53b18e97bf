"""Each driver is compiled with a call written into it, as a user would."""

import re
import subprocess
from pathlib import Path

import pytest

from support.candidates import SYSTEM
from support.tools import require

pytestmark = pytest.mark.usefixtures("project", "no_flights")

WARNINGS = ["-Wall", "-Werror", "-Wno-unused-variable"]
# The file, its compiler, an item of a matrix and of a vector, the first index, and a refusal.
LANGUAGES = {
    "c": ("driver.c", ["cc", *WARNINGS], "{}[{}][{}]", "{}[{}]", 0, "if (n < 1e-5) return 0;"),
    "cpp": (
        *("driver.cpp", ["c++", "-std=c++17", *WARNINGS], "{}[{}][{}]", "{}[{}]", 0),
        'if (n < 1e-5) throw std::domain_error("far");',
    ),
    "fortran": (
        *("driver.f90", ["gfortran", "-std=f2008", "-fcheck=all"], "{}({},{})", "{}({})", 1),
        "refused = n < 1e-5",
    ),
    "rust": (
        *("driver.rs", ["rustc", "-Dwarnings", "-Aunused-parens"], "{}[{}][{}]", "{}[{}]", 0),
        'if n < 1e-5 { return Err("far".into()); }',
    ),
    "julia": ("driver.jl", ["julia"], "{}[{},{}]", "{}[{}]", 1, 'n < 1e-5 && error("far")'),
}


def entry(row, column):
    terms = SYSTEM.get((row, column), [(0, "1", 0)])
    return "*".join([f"({terms[0][0]:.1f})", *["n"] * terms[0][2]])


def matrices(matrix, vector, first):
    for row in range(6):
        for column in range(9):
            name = matrix.format("AB"[column // 6], row + first, column % 6 + first)
            yield f"{name} = {entry(row, column)};"


def derivative(matrix, vector, first):
    inputs = [vector.format("xu"[k // 6], k % 6 + first) for k in range(9)]
    for row in range(6):
        terms = (f"{entry(row, k)}*{inputs[k]}" for k in range(9) if (row, k) in SYSTEM)
        yield f"{vector.format('derivative', row + first)} = {' + '.join(terms)};"


def check(cli, language, signature, call):
    file, (program, *flags), *_ = LANGUAGES[language]
    source = cli("driver", language, "--signature", signature).out
    Path(file).write_text(re.sub(".*YOUR CALL.*", lambda _: "\n".join(call), source))
    if language == "julia":
        return cli("check", "--exec", f"'{require(program)}' {file}", "--signature", signature)
    subprocess.run([require(program), *flags, "-o", "driver", file], check=True)
    return cli("check", "--exec", "./driver", "--signature", signature)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("signature", "statements"), [("n -> A, B", matrices), ("t, x, u, n -> derivative", derivative)]
)
def test_a_right_call_passes_and_may_refuse(cli, language, signature, statements):
    *_, matrix, vector, first, refusal = LANGUAGES[language]
    outcome = check(cli, language, signature, [refusal, *statements(matrix, vector, first)])
    assert outcome.code == 0, outcome.out
    assert "the lowest and the highest orbits" in " ".join(outcome.out.split())


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("signature", ["r, v, n, t0, t -> r, v", "n, t -> blocks"])
def test_a_driver_with_no_call_compiles_and_fails(cli, language, signature):
    assert "It gave NaN or infinity" in check(cli, language, signature, []).out


def test_fortran_reads_a_sheet(cli):
    source = "character(80) id; real(8) n, t; read(*,*); read(*,*) id, n, t; print *, n, t; end"
    Path("sheet.f90").write_text(source)
    subprocess.run([require("gfortran"), "-o", "sheet", "sheet.f90"], check=True)
    sheet = cli("probes", "--signature", "n, t -> stm").out
    read = subprocess.run(["./sheet"], input=sheet, capture_output=True, text=True, check=True)
    assert [*map(float, read.stdout.split())] == [*map(float, sheet.split("\n")[1].split(",")[1:3])]


@pytest.mark.parametrize(
    "arguments",
    [["cobol", "--signature", "n, t -> stm"], ["c"], ["c", "--signature", "x, n, t -> trajectory"]],
)
def test_what_has_no_driver_could_not_run(cli, arguments):
    assert cli("driver", *arguments).code == 2
