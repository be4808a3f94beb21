"""Checks and results in pickles, and in a spawned pool."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

import numpy as np
import pytest
from embedded_cases import CAPACITY_PER_LEG, EXAMPLES, OFFICE
from weld_case import WELD

import steelclause
from steelclause.evaluation import Runner

weld = steelclause.check("fillet-weld")


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_spawned_pool_takes_checks_and_returns_results_and_errors():
    tie = steelclause.check("tie", packs=[OFFICE])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = list(pool.map(weld.run, [WELD, WELD | {"leg_size": "20 mm"}]))
        assert pool.submit(tie.run, {"area": "100 mm^2"}).result().value("capacity", "kN") == 23.5
        assert isinstance(pool.submit(weld.run, WELD | {"leg_size": "-1 mm"}).exception(), steelclause.InputError)
    assert [result.plain_pass for result in results] == [True, False]
    assert results[0].steps == weld.run(WELD).steps


def test_the_answers_of_an_unpickled_result_need_no_run():
    result = copied(copied(weld.run(WELD | {"leg_size": "20 mm"})))
    with patch.object(Runner, "run", side_effect=AssertionError):
        assert result.number("capacity", "MN") == pytest.approx(20 * CAPACITY_PER_LEG / 1000)
        assert (result.verdict, result.plain_pass) == ("pass", False)
        assert "leg_size" in result.out_of_range[0].quantity


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_survives_a_pickle(example):
    result = steelclause.run_file(example)
    assert copied(result).to_dict() == result.to_dict()


def test_a_check_keeps_the_rules_that_it_was_loaded_with(tmp_path):
    (tmp_path / "tie.toml").write_text(OFFICE["tie"])
    stored = pickle.dumps(steelclause.check("tie", packs=[{"manual": OFFICE["manual"]}, tmp_path]))
    (tmp_path / "tie.toml").unlink()
    assert pickle.loads(stored).run({"area": "100 mm^2"}).value("capacity", "kN") == 23.5


def test_an_array_that_changed_never_gives_another_trace():
    legs = np.array([7.0, 9.0])
    many = weld.run(WELD | {"leg_size": {"values": legs, "unit": "mm"}})
    assert copied(many).case(1).number("capacity", "kN") == pytest.approx(9 * CAPACITY_PER_LEG)
    legs[1] = 10
    stale = copied(many)
    np.testing.assert_allclose(stale.numbers("capacity", "kN"), np.array([7, 9]) * CAPACITY_PER_LEG)
    with pytest.raises(steelclause.InputError, match="changed"):
        stale.case(1)


def test_a_pickle_of_another_release_is_refused():
    with patch("steelclause.evaluation.portable_rules.__version__", "0.0"):
        stored = pickle.dumps(weld)
    with pytest.raises(steelclause.InputError, match=r"steelclause 0\.0"):
        pickle.loads(stored)


def test_limits_survive_a_pickle_with_their_remedies():
    limits = weld.limits(WELD | {"leg_size": "20 mm"})
    assert copied(limits).to_dict() == limits.to_dict()
    assert copied(limits.outside[0]).remedies == limits.outside[0].remedies != ()


def test_studies_survive_a_pickle_with_the_packs_that_they_used():
    tie = steelclause.check("tie", packs=[OFFICE])
    for study in (
        weld.solve(WELD, "leg_size"),
        weld.sweep(WELD, {"leg_size": "-2..12 mm"}),
        weld.sensitivity(WELD),
        weld.monte_carlo(WELD, {"leg_size": "normal(9, 1) mm"}, samples=50),
        tie.sweep({"area": "100 mm^2"}, {"area": None}),
    ):
        before = study.to_dict(), repr(study)
        assert (copied(study).to_dict(), repr(copied(study))) == before
