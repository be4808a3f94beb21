"""A workbook's look-ups follow a changed section, grade or thickness as the engine does."""

from agreement import assert_agrees, assert_follows, stale_cells, trial
from spreadsheets import Values, edited, recomputed, workbook_of

from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue

WELD = {"leg_size": "8 mm", "weld_length": "200 mm", "tension": "800 kN", "weld_tensile_strength": "600 MPa"}
CHANGES = [
    (
        Case("steel-member", {"section": "BH-900x400x19x45", "grade": "SM490A"}),
        [{"section": "H-446x199x8x12", "grade": "SN400B"}, {"section": "W24x76", "grade": "A992"}, {"grade": "BCR295"}],
    ),
    (
        Case("fillet-weld", WELD | {"grade": "SS400", "plate_thickness": "12 mm"}),
        [{"grade": "SM490A"}, {"plate_thickness": 40.0}, {"plate_thickness": 101.0}, {"grade": "SS401"}],
    ),
    (
        Case(
            "tube-member",
            {"section": "φ216.3×8.2", "grade": "STK490", "buckling_length": "4 m", "compression": "1450 kN"},
        ),
        [{"grade": "STK400"}],
    ),
]


def test_cells_find_the_rows_that_the_engine_finds(tmp_path):
    planned, files = [], []
    for case, changes in CHANGES:
        runner = catalogue().runner(case.check)
        outcome = runner.run(case)
        content = workbook_of(outcome, "en")
        planned.append((outcome, Values(content), [trial(runner, outcome, change) for change in changes]))
        files += [edited(content), *(edited(content, change) for change in changes)]
    results = map(Values, recomputed(files, tmp_path))
    for outcome, stored, trials in planned:
        fresh = next(results)
        assert_agrees(fresh, outcome)
        assert list(stale_cells(stored, fresh)) == []
        for one in trials:
            values = next(results)
            assert_agrees(values, one.outcome) if one.outcome else assert_follows(values, one)
