import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pint
import pytest
from command_line import steelclause as command
from scipy import stats
from study_cases import KN_PER_MM_OF_LEG, case_file, english_in, without
from toy_packs import toy
from weld_case import WELD

import steelclause
from steelclause import InputError
from steelclause.evaluation.runner import Runner

FILLET = steelclause.check("fillet-weld")
CAPACITY = 9 * KN_PER_MM_OF_LEG


@pytest.mark.parametrize(
    "legs",
    ["6..12 mm", "0.6 cm..0.012 m", ("6 mm", "12 mm"), pint.Quantity(np.array([0.6, 0.8, 1, 1.2]), "cm")],
)
def test_a_sweep_gives_the_ratios_worked_by_hand(legs):
    sweep = FILLET.sweep(WELD, {"leg_size": legs}, points=4)
    assert sweep.value("leg_size", "mm") == pytest.approx([6, 8, 10, 12])
    assert sweep.value("ratio", "").tolist() == pytest.approx(900 / KN_PER_MM_OF_LEG / np.array([6, 8, 10, 12]))
    assert sweep.verdict.tolist() == ["fail", "pass", "pass", "pass"]


def test_each_point_of_a_grid_is_what_run_gives():
    sweep = FILLET.sweep(WELD, {"leg_size": "-2..14 mm", "skew_angle": "20..100 deg"}, points=9, show="capacity")
    for (row, column), is_invalid in np.ndenumerate(sweep.invalid):
        leg, angle = sweep.value("leg_size", "mm")[row], sweep.value("skew_angle", "deg")[column]
        assert is_invalid == (leg <= 0 or angle > 90)
        if is_invalid:
            assert not sweep.plain_pass[row, column]
            assert sweep.value("capacity", "N").mask[row, column]
            continue
        result = FILLET.run(WELD | {"leg_size": f"{leg} mm", "skew_angle": f"{angle} deg"})
        assert sweep.value("capacity", "N")[row, column] == pytest.approx(result.value("capacity", "N"))
        assert sweep.plain_pass[row, column] == result.plain_pass
        assert sweep.out_of_range[row, column] == bool(result.out_of_range)


def test_a_choice_is_swept_over_all_its_choices():
    sweep = FILLET.sweep(WELD, {"tension": "1200..1300 kN", "fusion_line_metal": None}, points=2)
    assert sweep.verdict.tolist() == [["pass", "pass"], ["fail", "pass"]]


def test_inputs_rank_by_their_exponents(tmp_path):
    inputs = {"a": "", "b": "", "c": "", "t": "degC", "z": ""}
    check = toy(tmp_path, inputs, {"y": ("", "a * b ** 3 * c ** 2 + z + t / 1000[K]")}, holds="y <= 2")
    ranking = check.sensitivity({"a": 1, "b": 1, "c": 1, "t": "32 degF", "z": 0})
    assert [(effect.input, effect.change) for effect in ranking.effects] == [
        (name, pytest.approx(change / 2)) for name, change in (("b", 0.331), ("c", 0.21), ("a", 0.1), ("t", 0.01))
    ]
    assert ranking.to_dict()["not_ranked"] == ["z"]


def test_an_input_that_makes_the_result_vanish_ranks_first(tmp_path):
    rule = {"cases": [{"when": "a > 1.05", "unattainable": "none"}, {"formula": "b"}]}
    first = toy(tmp_path, {"a": "", "b": ""}, {"y": rule}, holds="y <= 2").sensitivity({"a": 1, "b": 1}).effects[0]
    assert (first.input, first.change, first.verdicts) == ("a", None, ("pass", "fail"))


@pytest.mark.parametrize(
    ("distribution", "exact"),
    [
        ("normal(1.1, 0.1) MN", stats.norm(1100, 100).sf(CAPACITY)),
        ((stats.gumbel_r(1000, 150), "kN"), stats.gumbel_r(1000, 150).sf(CAPACITY)),
        ("scipy.weibull_min(5, scale=1200) kN", np.exp(-((CAPACITY / 1200) ** 5))),
        ("uniform(1000, 1500) kN", (1500 - CAPACITY) / 500),
        ("triangular(900, 1000, high=1500) kN", (1500 - CAPACITY) ** 2 / (600 * 500)),
        ("lognormal(1100, 220) kN", stats.norm.sf(np.log(CAPACITY / 1100 * 1.04**0.5) / np.log(1.04) ** 0.5)),
    ],
)
def test_the_share_that_fails_is_that_of_the_closed_form(distribution, exact):
    study = FILLET.monte_carlo(WELD, {"tension": distribution}, samples=50_000)
    assert study.failing == pytest.approx(exact, abs=4 * (exact / 50_000) ** 0.5)
    assert study.interval == pytest.approx(tuple(stats.binomtest(study.counts["fail"], 50_000).proportion_ci()))


def test_no_failure_is_not_a_share_of_zero_for_certain():
    study = FILLET.monte_carlo(WELD, {"tension": "uniform(1, 2) kN"}, samples=1000)
    assert (study.failing, study.interval) == (0, pytest.approx((0, 1 - 0.025**0.001)))
    assert "own scatter is not included" in repr(study)


def test_a_seed_fixes_the_samples_whatever_the_order_of_inputs():
    scatter = {"tension": "normal(1200, 90) kN", "leg_size": "normal(9, 0.5) mm"}
    first, turned, other = (
        FILLET.monte_carlo(WELD, given, seed=seed).counts
        for given, seed in ((scatter, 7), (dict(reversed(scatter.items())), 7), (scatter, 8))
    )
    assert first == turned != other


def test_invalid_samples_are_counted_and_never_pass():
    study = FILLET.monte_carlo(WELD | {"tension": "100 kN"}, {"skew_angle": "uniform(20, 120) deg"})
    shares = {name: count / 10_000 for name, count in study.counts.items()}
    expected = {"plain_pass": 0.465, "pass_outside_validity": 0.235, "fail": 0, "no_verdict": 0, "invalid": 0.3}
    assert shares == pytest.approx(expected, abs=0.02)
    assert study.out_of_range == shares["pass_outside_validity"]
    assert study.interval[1] > shares["invalid"]


def test_a_sample_that_only_a_formula_refuses_is_invalid_too(tmp_path):
    check = toy(tmp_path, {"x": ""}, {"y": ("", "sqrt(x)")}, holds="y <= 9")
    counts = check.monte_carlo({}, {"x": "uniform(-1, 1)"}, samples=400).counts
    assert counts["invalid"] == 400 - counts["plain_pass"] == pytest.approx(200, abs=40)


def test_a_million_samples_run_as_one_array_evaluation(monkeypatch):
    runs, run_columns = [], Runner.run_columns
    monkeypatch.setattr(Runner, "run_columns", lambda *given: runs.append(run_columns(*given)) or runs[-1])
    study = FILLET.monte_carlo(WELD, {"tension": "normal(1000, 90) kN", "leg_size": "normal(9, .5) mm"}, samples=10**6)
    assert ([run.alone.sum() for run in runs], sum(study.counts.values())) == ([0], 10**6)


def test_a_million_samples_give_the_closed_form_though_a_fifth_are_impossible():
    # Legs up to 0 mm are impossible, and the others fail until they carry the 900 kN.
    study = FILLET.monte_carlo(WELD, {"leg_size": "uniform(-2, 8) mm"}, samples=10**6)
    failing = 900 / KN_PER_MM_OF_LEG / 10
    shares = [study.counts[kind] / 10**6 for kind in ("invalid", "fail", "plain_pass")]
    assert shares == pytest.approx([0.2, failing, 0.8 - failing], abs=0.002)
    assert sum(study.counts.values()) == 10**6
    assert "leg_size > 0 mm" in study.to_dict()["first_invalid"]


def test_a_search_is_solved_anew_whenever_an_input_that_it_reads_moves(tmp_path):
    rules = {"hump": ("", "x * (a - x)"), "y": ("", "b * peak(hump, x=(0, end))")}
    check = toy(tmp_path, {"a": "", "b": "", "end": "", "x": ""}, rules, holds="y <= 9")
    results = {
        effect.input: effect.results for effect in check.sensitivity({"a": 4, "b": 1, "end": 1}, show="y").effects
    }
    # The hump still rises at the end of the range, so y = b end (a - end).
    expected = {"a": (2.6, 3.4), "b": (2.7, 3.3), "end": (0.9 * 3.1, 1.1 * 2.9)}
    assert results == {name: pytest.approx(pair) for name, pair in expected.items()}


def test_a_case_with_no_verdict_has_percentiles_and_no_failing_share():
    study = FILLET.monte_carlo(without(WELD, "tension"), {"leg_size": "uniform(8, 10) mm"}, show="capacity")
    assert (study.failing, study.interval) == (None, None)
    assert study.to_dict()["percentiles"]["5"] == pytest.approx(8.1 * KN_PER_MM_OF_LEG, rel=0.005)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "tension=normal(900, 90)"], "add a unit"),
        (["--vary", "tension=normal(900, 90) mm"], "expected a force"),
        (["--vary", "tension=normal(900 kN, 90 kN)"], "the unit comes last"),
        (["--vary", "tension=normal(900, -1) kN"], "sd > 0"),
        (["--vary", "tension=normal(1,200, 90) kN"], "expected normal(mean, sd)"),
        (["--vary", "tension=nromal(900, 1) kN"], "did you mean normal?"),
        (["--vary", "tension=scipy.describe(1) kN"], "no continuous distribution"),
        (["--vary", "tension=scipy.gamma(-1) kN"], "does not allow"),
        (["--vary", "tension=scipy.gamma() kN"], "a, loc, scale"),
        (["--vary", "joint_type=normal(1, 1)"], "is a choice"),
        (["--vary", "leg_size=uniform(-2, -1) mm"], "leg_size: must satisfy"),
        (["--vary", "tension=normal(900, 9) kN", "--samples", "0"], "samples: expected"),
        (["--sweep", "leg_size", "--sweep", "leg_size"], "named twice"),
        (["--sweep", "leg_size", "--sweep", "tension", "--sweep", "weld_length"], "one input or two"),
        (["--sweep", "leg_size=6-12 mm"], "expected a range"),
        (["--sweep", "penetration"], "give a range"),
        (["--sweep", "leg_size", "--points", "1"], "points: expected"),
        (["--step", "10"], "step: expected"),
        (["--show", "capacty"], "did you mean capacity?"),
        (["-o", "study.xlsx"], ".html, .pdf or .docx"),
    ],
)
def test_a_bad_study_is_refused_in_words_of_either_language(tmp_path, flags, message):
    english, japanese = (command("study", case_file(tmp_path), *flags, "--lang", language) for language in ("en", "ja"))
    assert (english.status, japanese.status) == (2, 2)
    assert message in english.err
    assert english_in(japanese.err) == []


def test_a_sweep_refuses_values_out_of_order():
    with pytest.raises(InputError, match="each above the one before"):
        FILLET.sweep(WELD, {"leg_size": {"values": [9, 6], "unit": "mm"}})


ALL = [
    "--sweep",
    "leg_size=3..12 mm",
    "--sweep",
    "skew_angle=30..95 deg",
    "--rank",
    "--vary",
    "tension=normal(1200,90)kN",
]


def test_the_command_prints_one_json_line_a_study(tmp_path):
    done = command("study", case_file(tmp_path), *ALL, "--json")
    lines = [json.loads(line) for line in done.out.splitlines()]
    assert (done.status, [line["study"] for line in lines]) == (0, ["sweep", "sensitivity", "monte_carlo"])
    assert lines[2] == FILLET.monte_carlo(WELD, {"tension": "normal(1200,90)kN"}).to_dict()


def test_the_terminal_gives_the_sheets_sentences_and_no_english_in_japanese(tmp_path):
    sheet = tmp_path / "study.html"
    done = command("study", case_file(tmp_path), *ALL, "-o", sheet, "--lang", "ja")
    assert english_in(done.out) == []
    (share,) = (line.strip() for line in done.out.splitlines() if "信頼区間" in line)
    assert share in sheet.read_text(encoding="utf-8")


def test_a_case_that_leaves_out_what_is_swept_has_the_status_of_its_worst_point(tmp_path):
    case = case_file(tmp_path, without(WELD, "leg_size"))
    assert [command("study", case, "--sweep", f"leg_size={low}..12 mm").status for low in (5, 7)] == [1, 0]


@pytest.mark.parametrize(
    ("language", "words"),
    [("en", ["Outside validity", "Input lowered", "own scatter is not included"]), ("ja", ["評価法自体のばらつき"])],
)
def test_studies_go_on_a_sheet_whose_record_still_verifies(tmp_path, language, words):
    sheet = tmp_path / "study.html"
    assert command("study", case_file(tmp_path), *ALL, "-o", sheet, "--lang", language).status == 0
    assert [word for word in words if word not in sheet.read_text(encoding="utf-8")] == []
    assert command("verify", sheet).status == 0


def test_a_study_goes_on_a_pdf(tmp_path):
    pypdf = pytest.importorskip("pypdf")
    FILLET.sweep(WELD, {"leg_size": None}).write_sheet(tmp_path / "study.pdf", summary=True)
    assert "design chart" in "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "study.pdf").pages)


@pytest.mark.parametrize(
    ("ranges", "is_hatched"),
    [
        ({"skew_angle": "30..90 deg"}, True),
        ({"skew_angle": "50..90 deg"}, False),
        ({"skew_angle": "30..90 deg", "leg_size": None}, True),
        ({"skew_angle": "50..90 deg", "tension": None}, False),
        ({"fusion_line_metal": None, "skew_angle": "30..90 deg"}, True),
    ],
)
def test_a_chart_is_hatched_only_if_a_point_is_outside_validity(tmp_path, ranges, is_hatched):
    FILLET.sweep(WELD, ranges).write_sheet(tmp_path / "study.html", summary=True)
    page = (tmp_path / "study.html").read_text(encoding="utf-8").rpartition("Study: design chart")[2]
    chart = page[page.index("<svg") : page.index("</svg>", page.index("</svg>") + 1) + len("</svg>")]
    fills = [element.get("fill", "") for element in ElementTree.fromstring(chart).iter()]
    assert any(fill.startswith("url(#hatch") for fill in fills) == is_hatched


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(page.partition("```python\n")[2].partition("```")[0], names)
    assert isinstance(names["chart"], steelclause.Sweep)
    assert (tmp_path / "chart.html").stat().st_size
