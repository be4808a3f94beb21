import math

import numpy as np
import pytest

import steelclause
from steelclause.kernels import acceleration
from steelclause.kernels.hysteresis import filled_in
from steelclause.kernels.table import FUNCTIONS
from steelclause.language.signatures import BadArgument, FormulaError, Type


@pytest.mark.parametrize("name", ["tube-hysteresis", "tube-fracture"])
def test_compiled_rules_give_what_plain_python_gives(name, monkeypatch):
    inputs = {"diameter": "127 mm", "thickness": "2 mm", "buckling_length": "884 mm", "yield_stress": "254 MPa"}
    inputs["strain_history"] = {"values": np.random.default_rng(0).normal(0, 0.3, 300), "unit": "%"}
    wanted = ["force_ratio_history", "normalized_energy"] if name == "tube-hysteresis" else ["damage"]
    results = []
    for threshold in (math.inf, 0):
        monkeypatch.setattr(acceleration, "LONG_HISTORY", threshold)
        result = steelclause.check(name).run(inputs, want=wanted)
        results.append(np.hstack([result.value(quantity, "") for quantity in wanted]))
    assert results[1] == pytest.approx(results[0], rel=1e-10, abs=1e-12)


def test_filling_in_keeps_every_sample_and_spreads_the_rest_by_distance():
    assert filled_in(np.array([1.0, 1, -2]), 4) == pytest.approx([0, 0.5, 1, 1, 0.25, -0.5, -1.25, -2])


def test_a_history_that_never_moves_gains_only_its_zero():
    assert list(filled_in(np.zeros(2), 100)) == [0, 0, 0]


def test_a_negative_number_of_samples_is_bad_input():
    with pytest.raises(BadArgument):
        filled_in(np.ones(2), -1)


def test_a_curve_with_too_few_variables_is_refused_by_position():
    curves = [Type("function", parameters=(Type(),))] * 8
    with pytest.raises(FormulaError, match="argument 3"):
        FUNCTIONS["buckling_states"].signature([Type(axis="time"), Type(), *curves])
