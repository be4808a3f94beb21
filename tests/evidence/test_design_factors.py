"""The factors of fillet-design's `tests` follow from the rows of the evidence."""

from math import exp, log
from statistics import fmean, stdev

import pytest

import steelclause

DESIGN = steelclause.check("fillet-design")
T_JOINTS, SKEWED = "T-joint tests: base metal, with penetration", "Skewed tests: base metal, the joint"
JOINT = {"code": "tests", "weld_length": "100 mm", "end_returns": True, "load_angle": "90 deg", "consumable": "YGW11"}


def points(report, title):
    (table,) = (each for source in report.sources for each in source.comparisons if each.table.title.en == title)
    return table.points


# k for 30 tests of unknown variance, from EN 1990 Tables D1 and D2.
@pytest.mark.parametrize(("name", "k"), [("tests_characteristic_resistance", 1.73), ("tests_resistance", 3.44)])
def test_a_factor_is_the_fractile_of_the_30_joints(evidence_report, name, k):
    logs = [log(point.ratio) for title in (T_JOINTS, SKEWED) for point in points(evidence_report, title)]
    result = DESIGN.run(JOINT | {"leg_size": "8 mm", "plate_thickness": "12 mm", "grade": "SS400"})
    assert (len(logs), fmean(logs), stdev(logs)) == pytest.approx((30, 0.2479, 0.1560), abs=1e-4)
    factor = result.value(name, "N") / result.value("predicted_capacity", "N")
    assert factor == pytest.approx(exp(fmean(logs) - k * stdev(logs)), abs=0.001)


def test_every_t_joint_carried_1_9_times_its_design_resistance(evidence_report):
    reserves = []
    for point in points(evidence_report, T_JOINTS):
        _, plate, size = point.row.name.split("-")  # as in T-16S-5NT: thickness, steel, specified leg
        specified = {
            "plate_thickness": f"{plate[:-1]} mm",
            "grade": {"S": "SS400", "M": "SM490A"}[plate[-1]],
            "leg_size": f"{size.rstrip('NCETM')} mm",
        }
        reserves.append(100 * point.measured / DESIGN.run(JOINT | specified).value("tests_resistance", "kN"))
    assert len(reserves) == 11 and min(reserves) >= 1.9
