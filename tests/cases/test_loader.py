import numpy as np
import pytest

from cwverify import cases
from cwverify.cases.loader import builtin_text
from support.texts import DRIFT, changed

PLAN, GUIDED = builtin_text("dannemiller"), builtin_text("thesis-150s")
RADIUS = 'radius = "6878.14 km"'

# Each edit, and what the one line of error must say after the file's name.
FAULTS = [
    (changed(DRIFT, "duration", "durration"), 'durration = "2 orbit" is not a known key. Did you mean "duration"?'),
    (changed(DRIFT, "radius", "raduis"), 'orbit.raduis = "6878.14 km" is not a known key. Did you mean "radius"?'),
    (changed(DRIFT, "[orbit]", "[orbits]"), 'orbits is not a known key. Did you mean "orbit"?'),
    (changed(DRIFT, "kind", "knd"), "kind is missing. Add it"),
    (changed(DRIFT, '"drift"', '"drfit"'), 'Did you mean "drift"?'),
    (changed(DRIFT, RADIUS, 'altitude = "500"'), 'orbit.altitude = "500" has no unit. Write "500 km"'),
    (changed(DRIFT, RADIUS, "altitude = 500"), "orbit.altitude = 500 has no unit"),
    (changed(DRIFT, '"100 0 0 m"', "[100, 0, 0]"), "position = [100, 0, 0] is not three quantities"),
    (changed(DRIFT, "100 0 0 m", "100 0 m"), "has 2 numbers, not 3"),
    (changed(DRIFT, "0 m/s", "0 m"), "is a length, not a speed"),
    (changed(DRIFT, "6878.14", "500"), 'orbit.radius = "500 km" puts the orbit inside the planet'),
    (changed(DRIFT, RADIUS, 'altitude = "-5 km"'), "orbit.altitude"),
    (changed(DRIFT, RADIUS, 'period = "60 min"'), "inside the planet"),
    (changed(DRIFT, "radius", "eccentricity = 0.2\nsemi_major_axis"), "lower the eccentricity"),
    (DRIFT + "eccentricity = 0.01", "is ambiguous on an ellipse"),
    (DRIFT + "eccentricity = 1.5", "orbit.eccentricity = 1.5 is not a closed orbit"),
    (DRIFT + "eccentricity = nan", "orbit.eccentricity = NaN is not finite"),
    (DRIFT + 'altitude = "1 km"', "is given as well as radius"),
    (DRIFT + "true_anomaly = 1", 'has no unit. Write "1 deg"'),
    (changed(DRIFT, RADIUS, ""), "orbit needs one of radius, altitude"),
    (DRIFT.split("[orbit]")[0], "orbit is missing"),
    (changed(DRIFT, RADIUS, 'altitude = "1 km"', "398600.44", "0.005"), "Add body_radius"),
    (changed(DRIFT, "398600.44", "-1"), "orbit.mu"),
    (changed(DRIFT, "100 0 0", "nan 0 0"), 'position = "nan 0 0 m" is not finite'),
    (changed(DRIFT, "100 0 0 m", "-600 0 0 km"), "is inside the planet"),
    (changed(DRIFT, "100 0 0 m", "1e200 0 0 m"), "m and m/s"),
    ('coordinates = "curvilinear"\n' + changed(DRIFT, "100 0 0 m", "0 22000 0 km"), "half an orbit"),
    (changed(DRIFT, 'duration = "2 orbit"', ""), "duration is missing"),
    (changed(DRIFT, "2 orbit", "1e9 orbit"), "CWVERIFY_MAX_ORBITS"),
    (changed(DRIFT, '"2 orbit"', "2 orbit"), "line 4"),
    ('axes = "eci"\n' + DRIFT, 'axes = "eci" names no axes'),
    ('coordinates = "polar"\n' + DRIFT, "Choose from: 'rectilinear' or 'curvilinear'"),
    ('model = "hcw"\n' + DRIFT, 'model = "hcw" is not a model. Did you mean "cw"?'),
    ('display_unit = "s"\n' + DRIFT, "display_unit"),
    ("schema = 2\n" + DRIFT, "Upgrade cwverify"),
    (DRIFT + '[limits]\nmax_postion_error = "1 m"', 'Did you mean "max_position_error"?'),
    (DRIFT + '[limits]\nmiss_position = "1 m"', "limits.miss_position is no metric"),
    (DRIFT + "[limits]\nmax_position_error = 1", 'limits.max_position_error = "1" has no unit'),
    (DRIFT + '[limits]\nmax_position_error = "1 m/s"', "is a speed, not a length"),
    (DRIFT + '[limits]\nmax_position_error = "nan m"', "is not finite"),
    (DRIFT + '[limits]\nmax_position_error = "-1 m"', "is negative"),
    (DRIFT + '[reference]\nmax_separation = { value = "1 m", tolerance = "1 s" }', "tolerance"),
    (DRIFT + '[inputs]\npositon = "printed"', 'Did you mean "position"?'),
    (changed(PLAN, 'after = "NSR"', 'after = "NSX"'), 'constraint[1].after = "NSX" names no burn'),
    (changed(PLAN, 'name = "NH"', 'name = "NC"'), "burn[2].name"),
    (changed(PLAN, 'wait = "0.4 orbit"', 'time = "1 orbit"'), "burn[3] is not after"),
    (changed(PLAN, 'wait = "0.4 orbit"', 'wait = "-1 s"'), "burn[3].wait"),
    (changed(PLAN, '["x", "z"]', '["x", "r"]'), "burn[3].free[2]"),
    (changed(PLAN, 'elevation = "0.5 rad"', ""), "constraint[2] fixes nothing"),
    (changed(PLAN, 'elevation = "0.5 rad"', 'y = "0 m"'), "Constraint TPI_y cannot be met"),
    (changed(PLAN, 'position = "0 0 0 ft"', 'x = "1 m"\nposition = "0 0 0 m"'), "also set by"),
    (changed(GUIDED, 'step = "1 s"', 'step = "1 h"'), "must fit into the duration"),
    (changed(GUIDED, '"150 s"', '"0 s"'), "is not positive"),
    ("", "kind is missing"),
    ("\0\0", "Save it as UTF-8"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_one_line_with_file_field_and_remedy(cli, write_case, text, message):
    path = write_case(text)
    outcome = cli("run", path, "--no-cross-check")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"{path}: ")
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "case.toml"
    path.write_text(f'title\xa0= "45° Übung"\n{DRIFT}', encoding=encoding, newline="\r\n")
    case = cases.load(path)
    assert (case.title, case.position) == ("45° Übung", (100, 0, 0))


@pytest.mark.parametrize(
    ("orbit", "radius"),
    [
        ('altitude = "400 km"', 6778137),
        ('altitude = "100 km"\nmu = "4902.8 km3/s2"', 1837400),
        ('altitude = "1 km"\nmu = "5 m3/s2"\nbody_radius = "250 m"', 1250),
        ('radius = "1 km"\nmu = "5 m3/s2"', 1000),
    ],
)
def test_orbits_about_any_body(write_case, orbit, radius):
    case = cases.load(write_case(DRIFT.split(RADIUS)[0] + orbit))
    assert case.orbit.semi_major_axis == radius


def test_axes_are_applied_and_a_vector_may_be_a_list(write_case):
    text = 'axes = "lvlh"\n' + changed(DRIFT, '"100 0 0 m"', '["1 km", "2 m", "10 ft"]')
    np.testing.assert_allclose(cases.load(write_case(text)).start[:3], [-3.048, 1000, -2])


def test_the_hash_follows_what_is_flown_and_nothing_else(write_case):
    def digest(text):
        return cases.load(write_case(text)).definition_hash()

    same = 'title = "x"\naxes = "ric"\n' + changed(DRIFT, "100 0 0 m", "0.1 0 -0 km")
    assert digest(same + '[limits]\nmax_separation = "1 m"') == digest(DRIFT)
    edits = [
        ("100 0", "101 0"),
        ("2 orbit", "3 orbit"),
        ("0.44", "0.45"),
        ("kind", 'axes="lvlh"\nkind'),
    ]
    assert len({digest(DRIFT), *(digest(changed(DRIFT, *edit)) for edit in edits)}) == 5
    assert digest(changed(PLAN, '"0.5 rad"', '"0.6 rad"')) != digest(PLAN)


@pytest.mark.parametrize("name", cases.names())
def test_built_in_cases_say_where_their_numbers_come_from(name):
    case = cases.load(name)
    assert all([case.title, case.source, case.inputs, case.reference, case.reference_origin])
