"""The cross-section of a joint is to scale, and shows the planes that were computed."""

from math import cos, radians, sin

import numpy as np
import pytest
from shiraga_reference import bead, typed

from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.trace.trace import figures

WELDS = {"obtuse_leg_size": 9, "acute_leg_size": 11, "skew_angle": 60, "weld_tensile_strength": 600}
BEAM = {"beam_depth": 300, "flange_width": 150, "web_thickness": 6, "web_yield_stress": 363}
ALONG_PLATE = np.array([cos(radians(60)), sin(radians(60))])
ACROSS_PLATE = np.array([sin(radians(60)), -cos(radians(60))])


def shapes(check, numbers):
    (figure,) = figures(catalogue().runner(check).run(Case(check, typed(WELDS | numbers))))
    return [np.column_stack([mark.x, mark.y]) for mark in figure.marks]


@pytest.mark.parametrize(
    ("check", "numbers"),
    [
        ("fillet-weld", {"plate_thickness": 12, "base_tensile_strength": 550}),
        ("gable-connection", BEAM | {"flange_thickness": 12, "flange_tensile_strength": 550}),
    ],
)
@pytest.mark.parametrize(("po", "pa"), [(1, -2), (5, 3), (-1, 0)])
def test_the_drawing_is_to_scale_and_each_plane_runs_from_root_to_face(check, numbers, po, pa):
    _, plate, obtuse, acute, obtuse_plane, acute_plane, roots = shapes(
        check, numbers | {"obtuse_penetration": po, "acute_penetration": pa}
    )
    assert np.ptp(plate @ ACROSS_PLATE) == pytest.approx(12)
    sides = [(obtuse, obtuse_plane, 0, -1, 9, po, 120), (acute, acute_plane, 12 / sin(radians(60)), 1, 11, pa, 60)]
    for (outline, plane, corner_x, sign, leg, p, opening), drawn_root in zip(sides, roots, strict=True):
        corner, outward = np.array([corner_x, 0]), np.array([sign, 0])
        root, toe, plate_toe = corner - p * outward, corner + leg * outward, corner + leg * ALONG_PLATE
        gap = corner - p * ALONG_PLATE if p < 0 else root
        assert outline == pytest.approx(np.array([root, toe, plate_toe, gap]))
        assert plane[0] == pytest.approx(root)
        assert drawn_root == pytest.approx(root)
        assert np.linalg.det([plane[1] - toe, plate_toe - toe]) == pytest.approx(0, abs=1e-9)
        direction = (plane[1] - root) / np.linalg.norm(plane[1] - root)
        angle = bead(leg, p, opening, 600, 550).angle
        assert direction == pytest.approx(cos(angle) * ALONG_PLATE + sign * sin(angle) * ACROSS_PLATE)


def test_without_a_thickness_the_roots_are_still_drawn_apart():
    *others, (obtuse_root, acute_root) = shapes("fillet-weld", {"base_tensile_strength": 550, "penetration": 6})
    assert len(others) == 6
    assert obtuse_root[0] < acute_root[0]
