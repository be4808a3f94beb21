import pytest
from history_probes import breaches, exactly, refusal, remarks, series
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("mesh-correction")


def meshes(**changed):
    columns = {
        "fine_progress": [0, 4, 8],
        "fine_damage": [0, 0.4, 1.2],
        "coarse_progress": [0, 5, 10],
        "coarse_damage": [0, 0.25, 0.65],
    }
    return {name: series(values) for name, values in (columns | changed).items()}


@pytest.mark.parametrize(
    ("changed", "onset", "factor"),
    [
        ({}, 7, 0.41),
        ({"fine_damage": [0, 1, 1]}, 4, 0.2),
        ({"fine_damage": [0, 0, 1]}, 8, 0.49),
        ({"fine_damage": [0.999, 1.001, 2]}, 2, 0.1),
        ({"fine_damage": [0, 0.999, 1.001]}, 6, 0.33),
        ({"coarse_progress": [0, 5, 7]}, 7, 0.65),
        ({"coarse_progress": [7, 7.001], "coarse_damage": [0.3, 0.3]}, 7, 0.3),
        (
            {"fine_progress": [0.1, 0.1001, 0.7], "fine_damage": [0, 0.3, 1], "coarse_progress": [0, 0.2, 0.7]},
            0.7,
            0.65,
        ),
    ],
)
def test_the_factor_is_the_coarse_damage_where_the_fine_first_reaches_one(changed, onset, factor):
    result = CHECK.run(meshes(**changed))
    assert (result.value("onset_progress", ""), result.value("mesh_factor", "")) == exactly((onset, factor))
    assert result.verdict is None
    assert remarks(result) == {"loading"}


@settings(max_examples=10)
@given(st.floats(0.01, 2))
def test_a_coarse_damage_in_proportion_gives_that_proportion(share):
    result = CHECK.run(meshes(coarse_progress=[0, 4, 8], coarse_damage=[0, 0.4 * share, 1.2 * share]))
    assert result.value("mesh_factor", "") == exactly(share)


@pytest.mark.parametrize(("factor", "inside"), [(0.2399, False), (0.24, True), (1, True), (1.001, False)])
def test_the_factor_is_flagged_outside_table_10(factor, inside):
    assert breaches(CHECK.run(meshes(coarse_damage=[factor] * 3))) == (set() if inside else {"mesh_factor"})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *[
            (f"{mesh}_progress", rows)
            for mesh in ("fine", "coarse")
            for rows in ([0, 0, 8], [0, 9, 8], [0, 8, 8], [0, 8])
        ],
        *[(f"{mesh}_damage", rows) for mesh in ("fine", "coarse") for rows in ([-0.001, 0.5, 2], [0, 2, 1.999])],
        ("fine_damage", [0, 0.5, 0.9999999999]),
        ("fine_damage", [1, 1.1, 1.2]),
        ("coarse_progress", [0, 5, 6.999]),
        ("coarse_progress", [7.001, 8, 9]),
        ("coarse_damage", [0, 0, 0]),
    ],
)
def test_histories_that_cannot_give_a_factor_are_refused(name, values):
    assert name in refusal(CHECK, meshes(**{name: values}))
