"""Right code of every form, with a fault behind one kind of branch, on a narrow range of inputs."""

import runpy

import cwverify
from support.every_form import OPTIONS, RIGHT

# Each sets `wrong` only where `q` is between LOW and HIGH, by half their distance or less.
BRANCHES = {
    "if": "if LOW < q < HIGH:\n        wrong = 1",
    "nested": "if q > LOW:\n        if not q >= HIGH:\n            wrong = 1",
    "early return": "wrong = returns_early(q)",
    "conditional expression": "wrong = 1 if q > LOW and q < HIGH else 0",
    "short circuit": "wrong = not (q <= LOW or q >= HIGH)",
    "helper used twice": "wrong = is_above(q, LOW) - is_above(q, HIGH)",
    "distance": "wrong = abs(q - MIDDLE) < HALF",
    "square": "if (q - MIDDLE) ** 2 < HALF**2:\n        wrong = 1",
    "where": "wrong = np.where((q > LOW) & (q < HIGH), 1, 0)",
    "clip": "wrong = 1 - np.clip(((q - MIDDLE) / HALF) ** 2, 0, 1)",
    "min and max": "wrong = max(0, min(q - LOW, HIGH - q)) / HALF",
    "isclose": "wrong = np.isclose(q, MIDDLE, rtol=0, atol=HALF)",
    "table": "wrong = np.interp(q, [LOW, MIDDLE, HIGH], [0, 1, 0])",
    "loop": "while LOW < q < HIGH:\n        q, wrong = HIGH, 1",
    "handler": "try:\n        assert not LOW < q < HIGH\n    except Exception:\n        wrong = 1",
}
_SEPARATION = "math.hypot(*a[{}][:3])", 1731, 1737
# What is compared, from the arguments `a`, and the ends of the window.
WINDOWS = {
    ("cw", "transition"): ("math.sqrt(a[2] / a[0] ** 3) * a[1]", 2.771, 2.776),
    ("cw", "system"): ("a[0][4]", -3.31, -3.29),
    ("cw", "targeting"): ("np.linalg.norm(a[1])", 7.3, 7.4),
    ("elliptic", "transition"): ("a[0][1]", 0.331, 0.334),
    ("elliptic", "system"): ("math.cos(a[3])", 0.551, 0.553),
    ("elliptic", "targeting"): ("a[4]", 1871, 1874),
    ("nonlinear", "transition"): (_SEPARATION[0].format(0), *_SEPARATION[1:]),
    ("nonlinear", "system"): ("a[1]", 9.31e6, 9.32e6),
    ("roe", "transition"): ("a[0][2]", 3.31e-5, 3.33e-5),
    ("roe", "system"): ("a[0]", 1.231e7, 1.233e7),
    ("roe-j2", "transition"): ("math.degrees(a[3])", 71.2, 71.4),
    ("", "to-relative"): ("math.dist(a[0][:3], a[1][:3])", *_SEPARATION[1:]),
    ("", "dcm"): ("a[0][2] / math.hypot(*a[0][:3])", 0.311, 0.313),
    ("", "inertial"): (_SEPARATION[0].format(1), *_SEPARATION[1:]),
    ("", "curvilinear"): ("a[0][1]", 6310, 6330),
    ("", "relative-elements"): ("a[2]", 2.211, 2.214),
}
_SOURCE = """
import math
import numpy as np
from support.every_form import RIGHT

right = RIGHT[{form!r}][1]
LOW, HIGH = {low}, {high}
MIDDLE, HALF = (LOW + HIGH) / 2, (HIGH - LOW) / 2

def is_above(value, limit):
    return int(value > limit)

def returns_early(q):
    if q < LOW or q > HIGH:
        return 0
    return 1

def candidate(*a):
    q, wrong = {quantity}, 0
    {branch}
    return np.asarray(right(*a)) * (1 + {size} * float(wrong))
"""


def report_on(folder, form, branch, size):
    """`size` is the fault's, as a share of the answer."""
    quantity, low, high = WINDOWS[form]
    file = folder / "branched.py"
    file.write_text(_SOURCE.format(**locals() | {"branch": BRANCHES[branch]}))
    options = OPTIONS.get(form, {}) | ({"dynamics": form[0]} if form[0] else {})
    candidate = runpy.run_path(str(file))["candidate"]
    return cwverify.check(candidate, RIGHT[form][0], **options).targets[0]
