"""The bounds of each kind of quantity, as a user's pack meets them. They are ours, so no source prints them."""

import pytest

import steelclause
from steelclause.evaluation.runner import catalogue

BOUNDS = {
    "elastic-modulus": (100, 300, "GPa"),
    "poisson-ratio": (0.2, 0.5, ""),
    "yield-stress": (70, 1500, "MPa"),
    "tensile-strength": (180, 1800, "MPa"),
    "weld-strength": (300, 1800, "MPa"),
    "stress": (1, 5000, "MPa"),
    "yield-ratio": (0.2, 1, ""),
    "uniform-elongation": (0.01, 0.6, ""),
    "hardening-exponent": (1.5, 100, ""),
    "charpy-energy": (1, 600, "J"),
    "charpy-temperature": (-200, 100, "degC"),
    "steel-temperature": (-200, 200, "degC"),
    "ctod": (0.001, 10, "mm"),
    "plate-thickness": (0.5, 500, "mm"),
    "weld-leg": (1, 100, "mm"),
    "weld-length": (0.01, 20, "m"),
    "member-size": (0.01, 20, "m"),
    "member-length": (0.1, 200, "m"),
    "corner-radius": (0, 500, "mm"),
    "crack-depth": (0.01, 200, "mm"),
    "small-length": (0, 50, "mm"),
    "force": (0, 1e6, "kN"),
    "moment": (0, 1e7, "kN*m"),
    "strain": (0, 500, "%"),
    "rotation": (0, 0.5, "rad"),
    "yield-rotation": (0.0005, 0.05, "rad"),
    "ductility": (0, 100, ""),
    "cumulative-ductility": (0, 10_000, ""),
    "moment-ratio": (0.5, 2, ""),
    "life-factor": (0.25, 4, ""),
    "fatigue-coefficient": (1, 20, ""),
    "strain-concentration": (0.5, 50, ""),
    "constraint-factor": (0.1, 1, ""),
    "triaxiality": (-5, 5, ""),
    "fracture-coefficient": (0.2, 10, ""),
    "void-growth-coefficient": (0.03, 5, ""),
    "void-growth-constant": (0.5, 4, ""),
    "damage-exponent": (0, 5, ""),
}


def test_every_kind_is_listed():
    assert BOUNDS.keys() == catalogue().library.kinds.keys()


@pytest.mark.parametrize("kind", BOUNDS)
def test_a_kind_includes_its_bounds_and_nothing_beyond(kind):
    low, high, unit = BOUNDS[kind]
    value = {"symbol": "x", "label": "Value", "unit": unit, "kind": kind}
    pack = {"probe": {"format": 1, "check": {"title": "Probe", "results": ["value"]}, "input": {"value": value}}}
    probe = steelclause.check("probe", packs=[pack])
    numbers = (low - 1e-6 * (abs(low) or 1), low, high, high * (1 + 1e-6))
    outside = [bool(probe.run({"value": f"{number!r} {unit}"}).out_of_range) for number in numbers]
    assert outside == [True, False, False, True]
