"""MATLAB and JavaScript functions, as they are."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from support.texts import EXAMPLES
from support.tools import require

pytestmark = pytest.mark.usefixtures("no_flights")

OCTAVE = ("--interpreter", "octave-cli")
MATLAB = {
    "two outputs, and a unit in the help": """
        % Moves a chaser.
        %   alt - altitude (km)
        function [r, v] = subject(r0, v0, ...  a comment
                                  alt, t)
          x = cw_stm(sqrt(398600.4418 / (6378.137 + alt)^3), t) * [r0(:); v0(:)];
          r = x(1:3).'; v = x(4:6).' .* [1, 1, SIGN];
        end
    """,
    "rows, and printing": """
        function x = subject(x0, n, t)
          x = (x0 + zeros(1, 6)) * cw_stm(n, t).' .* [1, 1, 1, 1, 1, SIGN]
    """,
    "a struct": """
        function out = subject(n, t)
          phi = cw_stm(n, t);
          out.vv = phi(4:6, 4:6); out.rr = phi(1:3, 1:3);
          out.rv = phi(1:3, 4:6); out.vr = phi(4:6, 1:3) * SIGN;
        end
    """,
    "an ignored time": """
        function xdot = subject(~, s, n)
          xdot = [s(4:6); 3 * n^2 * s(1) + 2 * n * s(5); -2 * n * s(4); -(SIGN) * n^2 * s(3)];
        end
    """,
    "a refusal": """
        function phi = subject(n, t)
          if t < 0, error('Time must not be negative.'); end
          phi = cw_stm(n, t); phi(6, 3) = SIGN * phi(6, 3);
        end
    """,
    "a script's own function": """
        clear; input('Altitude? ');
        function phi = transition(n, t)
          phi = cw_stm(n, t); phi(6, 3) = SIGN * phi(6, 3);
        end
    """,
}


@pytest.fixture
def matlab(project):
    require("octave-cli")
    project("it's here/cw_stm.m", (EXAMPLES / "gate/cw_stm.m").read_text())
    return lambda text: project("it's here/subject.m", text)


@pytest.mark.parametrize("name", MATLAB)
def test_a_matlab_function(cli, matlab, name):
    right = cli("check", matlab(MATLAB[name].replace("SIGN", "1")), *OCTAVE)
    assert right.code == 0, right.out + right.err
    assert cli("check", matlab(MATLAB[name].replace("SIGN", "-1")), *OCTAVE).code == 1


@pytest.mark.parametrize("name", [*MATLAB][:3:2])
def test_its_reproduce_line_gives_its_number_when_pasted(cli, matlab, name):
    file = matlab(MATLAB[name].replace("SIGN", "-1"))
    said = cli("check", file, *OCTAVE).out
    call, number = re.search(r"Reproduce: (.*) gives (\S+),", said).groups()
    command = ["octave-cli", "--quiet", "--no-history", "--eval", f"format long; {call}"]
    printed = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, check=True)
    assert float(printed.stdout.split()[-1]) == pytest.approx(float(number), rel=1e-4)


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        ("phi = sine(n * t);", 2, r"'sine' undefined.*subject\.m, line 2"),
        ("phi = (n;", 2, "parse error.*line 2"),
        ("if t >= 0, phi = cw_stm(n, t); end", 1, "It crashed on probes of negative-time"),
        ("phi = cw_stm(n, t); if t < 0, exit(3); end", 1, "exited with code 3"),
    ],
)
def test_octaves_own_error_is_shown(cli, matlab, body, code, words):
    outcome = cli("check", matlab(f"function phi = subject(n, t)\n{body}\nend"), *OCTAVE)
    assert outcome.code == code
    assert re.search(words, " ".join((outcome.out + outcome.err).split()))


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
def test_matlab_is_preferred_and_is_run_in_batch_mode(cli, project, matlab, monkeypatch):
    """A stand-in that reads no standard input, as MATLAB reads none."""
    script = '#!/bin/sh\necho "$1" > "$0.flag"\nexec octave-cli -q -H --eval "$2" < /dev/null\n'
    (program := project("bin/matlab", script)).chmod(0o755)
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    assert cli("check", "it's here/cw_stm.m").code == 0
    assert Path("bin/matlab.flag").read_text() == "-batch\n"


def test_a_missing_program_is_named(cli, matlab, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = cli("check", "it's here/cw_stm.m")
    assert (outcome.code, "needs matlab or octave" in outcome.err) == (2, True)


RATES = "[vx, vy, vz, 3 * n * n * x + 2 * n * vy, -2 * n * vx, -(SIGN) * n * n * z]"
JAVASCRIPT = {
    "exported.mjs": f"export function rates([x, y, z, vx, vy, vz], n) {{ return {RATES}; }}",
    "arrow.mjs": f"""
        console.log("loading");
        export const rates = (state, /* rad/s */ n, options = {{ a: 1, b: 2 }}) => {{
          const [x, y, z, vx, vy, vz] = state;
          console.log(state);
          return Float64Array.from({RATES});
        }};
    """,
    "objects.mjs": f"""
        export function rates(state, n) {{
          const {{ x, y, z, vx, vy, vz }} = state;
          return {RATES};
        }}
    """,
    "common.cjs": f"exports.rates = ([x, y, z, vx, vy, vz], n) => {RATES};",
    "plain.js": f"function rates([x, y, z, vx, vy, vz], n) {{ return {RATES}; }}",
}


@pytest.mark.parametrize("file", JAVASCRIPT)
def test_a_javascript_function(cli, project, file):
    require("node")
    project(file, JAVASCRIPT[file].replace("SIGN", "1"))
    right = cli("check", f"{file}:rates")
    assert right.code == 0, right.out + right.err
    project(file, JAVASCRIPT[file].replace("SIGN", "-1"))
    assert "A[vz, z] has the wrong sign" in cli("check", f"{file}:rates").out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "export function stm(n, t) {\n  return sine(n * t);\n}",
            "sine is not defined (cw.mjs, line 2)",
        ),
        ("export const other = 1;", 'there is no function "stm"'),
        ("export function stm(n, t) {", "SyntaxError"),
    ],
)
def test_nodes_own_error_is_shown(cli, project, text, words):
    require("node")
    project("cw.mjs", text)
    outcome = cli("check", "cw.mjs:stm")
    assert outcome.code == 2
    assert words in outcome.err
