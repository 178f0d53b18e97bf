"""A value for every flag, which is not its default, and the ways in which each command is used."""

import shlex

import typer

from cwverify.cli.app import app

SAMPLES = {
    line.split()[0]: shlex.split(line)
    for line in """--all
--against HEAD
--altitude 600km
--argument-of-periapsis 20deg
--axes lvlh
--baseline missing.json
--body mars
--body-radius 6371km
--case drift.toml
--center Moon
--chaser-area-to-mass 0.02m2/kg
--chaser-ballistic-coefficient 50kg/m2
--checkpoints progress
--chief-name CRAFT
--ci gitlab
--config settings.toml
--coordinates curvilinear
--deputy-name CRAFT
--duration 0.1orbit
--dynamics elliptic
--eccentricity 0.01
--epoch 2024-04-25
--exec missing-program
--family football
--format csv
--frame EME2000
--frame-roll
--fresh
--from chief.oem
--gravity-degree 4
--ignore my_cw.py:rough
--import run.json
--inclination 30deg
--interpreter node
--jobs 1
--junit junit.xml
--known-failure goal
--last 1
--length-unit ft
--mass 12kg
--max-slowdown 1.5
--mean-elements
--mean-motion 0.001rad/s
--model cw-second-order
--model-option axes=lvlh
--mu 390000km3/s2
--no-cross-check
--only separation
--orbit geo
--order x,vx,y,vy
--out report
--period 100min
--project other
--python missing-python
--quiet
--raan 40deg
--radius 7000km
--range "t = 0 s .. 20 s"
--record other.db
--reflectivity 1.3
--relative
--scheduler none
--separation 100m
--show
--signature "x, n, t -> state"
--skip 10min
--source git+https://example.org/cwverify@v1
--step 10s
--strict
--suite 1
--target-area-to-mass 0.01m2/kg
--target-ballistic-coefficient 100kg/m2
--time-system TAI
--timeout 0.001s
--tolerance 0.03
--true-anomaly 50deg
--truth j2
--turning-air
--update-baseline
--variant frozen
--velocity-frame inertial
--verbose
--version 2""".splitlines()
}


def flags_of(command):
    """As the parser has them, so that a new one cannot be missed."""
    group = typer.main.get_command(app)
    _, found, _ = group.resolve_command(typer.Context(group), [command])
    options = (one for one in found.params if one.param_type_name == "option")
    return [(one.secondary_opts or one.opts)[0] for one in options]
