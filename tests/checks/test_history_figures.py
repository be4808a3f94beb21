import pytest
from history_probes import exactly, series

from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.trace.trace import figures, tables


def run(check, inputs):
    return catalogue().runner(check).run(Case(check, inputs))


def points(outcome, name):
    (figure,) = (figure for figure in figures(outcome) if figure.name == name)
    return [sorted(zip(mark.x, mark.y, strict=True)) for mark in figure.marks if mark.mark.kind != "level"]


def beam_end(rotations):
    inputs = {"method": "history", "detail": "scallop", "yield_rotation": "0.5 rad"}
    return run("beam-end-fatigue", inputs | {"rotation_history": series(rotations, "rad")})


def test_the_cycles_are_tabulated_where_they_lie_and_plotted_against_the_curve():
    outcome = beam_end([0, 2, 0, 1, -2])  # one cycle of amplitude 1 inside half cycles of 2 and 4
    (table,) = tables(outcome)
    assert sorted(tuple(cell.value for cell in row) for row in table.rows.values()) == [
        (1, 2, 2, 2, 0.5, 8, 1 / 16),
        (2, 5, 4, 4, 0.5, 1, 1 / 2),
        (3, 4, 1, 1, 1, 64, 1 / 64),
    ]
    curve, counted, equivalent = points(outcome, "fatigue-curve")
    assert [cycles * mu**3 for cycles, mu in curve] == exactly([64] * len(curve))
    assert counted == [(0.5, 4), (1, 2), (2, 1)]
    assert equivalent == [(37 / 64, 4)]
    assert points(outcome, "damage-growth") == [[(1, 0), (2, 4 / 64), (3, 4 / 64), (4, 5 / 64), (5, 37 / 64)]]


def test_a_rule_with_cases_over_a_series_of_no_rows_has_no_rows():
    outcome = beam_end([1, 1])
    assert [table.total for table in tables(outcome)] == [0]
    assert outcome.verdict == "pass"


@pytest.mark.parametrize(
    ("check", "names"),
    [("ductile-damage", ["strain", "damage-growth"]), ("mesh-correction", ["meshes"]), ("true-stress", ["curve"])],
)
def test_the_first_example_has_every_mark_of_its_figures(check, names):
    example = next(iter(catalogue().runner(check).ruleset.examples.values()))
    drawn = list(figures(run(check, example.inputs)))
    assert [figure.name for figure in drawn] == names
    assert all(len(figure.marks) == len(figure.figure.marks) for figure in drawn)
