"""The form `chief -> dcm`, which has from the pipeline all that the other forms have."""

import csv
import io
import math
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cwverify
from support.candidates import axes_matrix, frame
from support.verdicts import after_all_advice, exit_code, report

DCM = "chief -> dcm"


def dcm(chief):
    return frame(chief)[0]


def from_angles(e, i, raan, argp, nu):
    return Rotation.from_euler("ZXZ", [raan, i, argp + nu]).as_matrix().T


def by_way_of_the_node(chief):
    r, h = chief[:3], np.cross(chief[:3], chief[3:])
    node = np.cross([0, 0, 1], h)
    node, up = node / np.linalg.norm(node), h / np.linalg.norm(h)
    latitude = math.atan2(r @ np.cross(up, node), r @ node)
    return from_angles(0, math.acos(up[2]), math.atan2(node[1], node[0]), 0, latitude)


def along_the_velocity(chief):
    radial, _, normal = dcm(chief)
    return np.array([radial, chief[3:] / np.linalg.norm(chief[3:]), normal])


def in_lvlh(chief):
    return axes_matrix("+t,-n,-r") @ dcm(chief)


@pytest.mark.parametrize(
    ("code", "signature", "options"),
    [
        (dcm, DCM, {}),
        (dcm, DCM, {"length_unit": "km"}),
        (lambda r, v: dcm(np.r_[r, v]).tolist(), "rc, vc -> dcm", {}),
        (from_angles, "e, i, raan, argp, nu -> dcm", {}),
        (in_lvlh, DCM, {"axes": "lvlh"}),
        (frame, "chief -> dcm, _", {}),
    ],
)
def test_right_code_passes(code, signature, options):
    assert "9 of 9 entries agree with the exact rotation" in report(code, signature, **options)
    assert exit_code(code, signature, **options) == 0


@pytest.mark.parametrize("factor", [-1, 0, 1 + 1e-6])
def test_each_wrong_entry_fails_and_is_blamed(factor):
    for row, column in product(range(3), range(3)):
        mutation = np.ones((3, 3))
        mutation[row, column] = factor
        (target,) = cwverify.check(lambda chief, m=mutation: m * dcm(chief), DCM).targets
        assert not target.passed
        name = f"dcm[{'xyz'[row]}, {'XYZ'[column]}]"
        assert [cause.entries for cause in target.causes] == [(name,)]


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        (lambda chief: dcm(chief).T, {}, "It is transposed"),
        (lambda chief: in_lvlh(chief).T, {"axes": "lvlh"}, "It is transposed"),
        (along_the_velocity, {}, "Its along-track axis is the velocity"),
        (by_way_of_the_node, {}, "NaN or infinity on probes of orbits"),
        (lambda chief: dcm(chief) * [[1], [1], [-1]], {}, "dcm[z, X] has the wrong sign"),
    ],
)
def test_a_usual_mistake_is_named_and_no_advice_passes_it(code, options, words):
    assert words in report(code, DCM, **options)
    assert not after_all_advice(code, DCM, **options)[0].passed


def test_other_axes_are_named():
    target, advice = after_all_advice(in_lvlh, DCM)
    assert (target.passed, advice) == (True, {"axes": "lvlh"})


def test_with_no_signature_it_is_told_the_one_to_state():
    assert exit_code(dcm) == 2
    assert 'it is right as --signature "chief -> dcm"' in report(dcm)


@pytest.mark.parametrize("signature", ["rc -> dcm", "i, raan -> dcm", "chief, t -> dcm"])
def test_a_signature_that_cannot_give_the_axes_is_refused(signature):
    with pytest.raises(cwverify.InputError, match="a rotation"):
        cwverify.check(dcm, signature)


def test_a_sheet_gets_the_verdict_of_the_function(cli, project):
    heading, *rows = csv.reader(io.StringIO(cli("probes", "--signature", DCM).out))
    for code, expected in ((dcm, 0), (along_the_velocity, 1)):
        answers = (code(np.array(row[1:7], float)).ravel().tolist() for row in rows)
        lines = [[*row[:7], *map(repr, answer)] for row, answer in zip(rows, answers, strict=True)]
        project("answers.csv", "\n".join(map(",".join, [heading, *lines])))
        assert cli("check", "answers.csv", "--signature", DCM).code == expected
