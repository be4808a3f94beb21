"""What the short sheet folds away, what it never does, and the lines that could mislead a checker."""

import json
import re

import pytest
from sheet_tools import EXAMPLES, body, example, printed, weld, written
from toy_packs import toy

import steelclause
from steelclause.api.verifying import verify_record
from steelclause.evaluation import catalogue
from steelclause.kernels.table import FUNCTIONS
from steelclause.language import tree
from steelclause.messages import InputError, entries_of
from steelclause.progress import Progress
from steelclause.records.reading import read_record
from steelclause.trace.exhibits import tables
from steelclause.trace.folding import Folding


def names_written(result):
    return [each.step.name for each in Folding(result._trace).written]


@pytest.fixture(scope="module")
def beam(tmp_path_factory):
    """A beam end under 40 growing half cycles of half a second, after one speck of rotation."""
    folder = tmp_path_factory.mktemp("beam")
    rotations = [0, 1e-9, *(0.0003 * step * (-1) ** step for step in range(1, 41))]
    (folder / "beam.csv").write_text("".join(f"{row / 2},{value}\n" for row, value in enumerate(rotations)))
    (folder / "case.toml").write_text(
        'check = "beam-end-fatigue"\n[inputs]\nmethod = "history"\ndetail = "scallop"\nyield_rotation = "0.005 rad"\n'
        'rotation_history = { file = "beam.csv", column = 2, time = true, unit = "rad" }\n'
        '[comments]\nweaker-steel = "Noted."\n'
    )
    return steelclause.run_file(folder / "case.toml")


def test_the_second_bead_of_a_square_joint_is_as_above_and_a_skewed_joint_works_both(tmp_path):
    square, skewed = names_written(weld()), names_written(weld(skew_angle="60 deg"))
    assert len(square) == len(set(square))
    assert {"bead_leg", "obtuse_leg_size"}.isdisjoint(square)
    assert "asabove" in printed(weld(), tmp_path, ".html")
    assert len(skewed) > len(set(skewed))


def test_a_folded_default_is_marked_beside_the_input_that_it_follows(tmp_path):
    assert re.search(r"\(also\D+obtuse\D*So,\D+acute\D*Sa,bydefault\)", printed(weld(), tmp_path, ".html"), re.I)


def test_a_renaming_that_breaks_a_limit_or_is_a_users_rule_is_not_folded(tmp_path):
    assert {"obtuse_leg_size", "acute_leg_size"} <= set(names_written(weld(leg_size="20 mm")))
    check = toy(tmp_path, {"a": ""}, {"copy": {"formula": "a"}, "twice": {"formula": "2 * copy"}})
    assert "copy" in names_written(check.run({"a": 3}, want=["twice"]))


def test_a_step_has_its_number_in_the_record_on_both_sheets(tmp_path):
    result = weld(skew_angle="60 deg")
    record = json.loads(written(result, tmp_path, ".json"))
    number = [step["id"] for step in record["steps"]].index("capacity") + 1
    for full in (False, True):
        page = written(result, tmp_path, ".html", full=full).decode()
        shown = re.findall(r'id="step-(\d+)"><span class="number">(\d+)<.*?"title">([^<]*)', page, re.DOTALL)
        assert (str(number), str(number), "Capacity of the welds ") in shown
        assert (len(set(re.findall(r'id="step-(\d+)"', page))) == len(record["steps"])) is full


@pytest.mark.parametrize(
    ("x", "reason"),
    [(0.5, "Sincex=0.5<1:"), (2.5, "Since2≤x=2.5<3:"), (7, "Sincex=7≥3:")],
    ids=["first", "middle", "last"],
)
def test_a_reason_gives_only_the_nearest_bounds(x, reason, tmp_path):
    cases = [*({"when": f"x < {bound}", "formula": f"{bound}0"} for bound in (1, 2, 3)), {"formula": "0"}]
    check = toy(tmp_path, {"x": ""}, {"y": {"cases": cases}})
    assert reason in printed(check.run({"x": x}), tmp_path, ".html")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({}, "現場溶接のためk1=1"), ({"shop_welded": True, "detail": "no-scallop"}, "「スカラップ無」のためk1=1")],
)
def test_a_reason_names_the_fact_that_decided(changes, reason, tmp_path):
    inputs = {"method": "peak", "detail": "scallop", "peak_ductility": 2, "cumulative_ductility": 10}
    result = steelclause.check("beam-end-fatigue").run(inputs | changes)
    assert reason in printed(result, tmp_path, ".html", language="ja")


def test_a_yes_or_no_is_explained_by_the_part_that_decided_it(tmp_path):
    check = toy(tmp_path, {"x": "", "y": ""}, {"both": {"boolean": True, "formula": "x > 1 and y > 1"}})
    text = printed(check.run({"x": 2, "y": 0.5}), tmp_path, ".html")
    assert "Sincey=0.5≤1:" in text
    assert "x>1" not in text


def test_one_row_is_worked_through_all_the_cycles_steps_and_it_does_the_most_damage(beam):
    steps = {step.name: step for step in beam._trace.steps if step.series}
    rows = {
        line.row for name in ("cycle_amplitude", "cycles_to_fracture", "cycle_damage") for line in steps[name].lines
    }
    assert rows - {None} == {steps["cycle_damage"].value.argmax() + 1}


def test_a_table_that_leaves_rows_out_still_adds_up_to_the_damage(beam):
    (table,) = tables(beam._outcome, 10)
    shown = sum(cells[-1].value for cells in table.rows.values())
    assert len(table.rows) == 10 < table.total
    assert shown + table.rest[-1].value == pytest.approx(beam.value("damage", ""), rel=1e-4)
    assert table.sums[-1].value == pytest.approx(beam.value("damage", ""), rel=1e-4)
    assert table.sums[0] is None  # row numbers have no meaningful sum


def test_a_history_with_times_is_plotted_over_them(beam):
    history = next(figure for figure in beam._trace.figures if figure.name == "history")
    assert history.by_time
    assert history.marks[0].x.tolist() == [row / 2 for row in range(42)]


def test_no_code_and_no_guard_is_printed(beam, tmp_path):
    text = printed(beam, tmp_path, ".html", language="ja")
    code = ("unit=", "true", "false", "design", "scallop", "cycle_", "weaker-steel", "10−30", "method")
    assert [word for word in code if word in text] == []


def test_an_amplitude_put_in_for_the_peak_is_not_labelled_as_the_peak(beam, tmp_path):
    assert "Valueputinfor“Peakductilityofthebeamend”" in printed(beam, tmp_path, ".html", full=True)


def test_every_function_of_series_has_a_notation_or_a_name_in_words():
    unnamed = [name for name, function in FUNCTIONS.items() if not (function.scalar or function.notation)]
    assert set(unnamed) <= set(entries_of("notation"))


def test_a_limit_is_in_the_unit_of_its_value(tmp_path):
    check = toy(tmp_path, {"e": "%"}, {"y": {"unit": "%", "formula": "2 * e", "limits": [{"tested": "y <= 0.2"}]}})
    assert "y≤20%" in printed(check.run({"e": "3 %"}), tmp_path, ".html")


@pytest.mark.parametrize("ending", [".html", ".pdf"])
@pytest.mark.parametrize("full", [False, True])
def test_verify_knows_the_short_sheet_and_the_full_one(full, ending, tmp_path):
    written(weld(), tmp_path, ending, full=full)
    path = tmp_path / f"sheet{ending}"
    verification = verify_record(read_record(path), path, tmp_path, catalogue(), Progress(None))
    assert f"records.{ending[1:]}-same" in [note.key for note in verification.notes]


def test_a_sheet_cannot_be_both_a_summary_and_full(tmp_path):
    with pytest.raises(InputError, match="either a summary or full"):
        written(weld(), tmp_path, ".html", summary=True, full=True)


@pytest.fixture(scope="module")
def joint():
    return example(EXAMPLES[0].with_stem("beam-joint"))


def test_a_count_takes_no_unit_from_its_step_and_a_row_keeps_that_of_its_series(tmp_path):
    inputs = {"a": {"unit": "deg", "axis": "row"}, "w": {"unit": "J", "axis": "row"}}
    cases = [{"when": "count(a) > 1 and item(w, 2) > 5[J]", "formula": "largest(a)"}, {"formula": "0[deg]"}]
    check = toy(tmp_path, inputs, {"y": {"unit": "deg", "cases": cases}})
    result = check.run({"a": {"values": [10, 20], "unit": "deg"}, "w": {"values": [3, 7], "unit": "J"}})
    assert "rows(a)=2>1androw(w,2)=7J>5J" in printed(result, tmp_path, ".html")


@pytest.mark.parametrize("full", [False, True])
def test_a_negligible_floor_is_on_neither_sheet_and_one_that_acts_is_on_both(full, tmp_path):
    check = toy(tmp_path, {"x": ""}, {"y": {"formula": "2 / max(x, 1e-30)"}})
    assert "10−30" not in printed(check.run({"x": 4}), tmp_path, ".html", full=full)
    assert "10−30" in printed(check.run({"x": 0}), tmp_path, ".html", full=full)


def test_a_substitution_that_is_only_the_result_is_not_printed(tmp_path):
    check = toy(tmp_path, {"x": ""}, {"y": {"formula": "-x"}})
    assert printed(check.run({"x": 0.25}), tmp_path, ".html").count("y=−x=−0.254") == 1  # then comes section 4


def test_two_names_that_fold_into_one_leave_no_greatest_of_equals(tmp_path):
    result = example(EXAMPLES[0].with_stem("fillet-design"))
    assert not re.search(r"(max|min)\((\w+),\2\)", printed(result, tmp_path, ".html").replace("\u2061", ""))


def test_a_private_step_that_is_only_passed_on_is_worked_under_the_public_name(joint):
    written = {each.step.name: each.step for each in Folding(joint._trace).written}
    (line,) = (line for line in written["plastic_modulus"].lines if line.taken)
    assert "flange_width" in {name.name for name in tree.names_in(line.formula)}


def test_steps_for_a_limit_that_repeat_the_working_at_a_peak_are_folded(joint):
    names = names_written(joint)
    assert names.count("equivalent_temperature") == 1
    assert sum(step.name == "equivalent_temperature" for step in joint._trace.steps) == 2


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_joints_sheet_shows_no_key_and_no_symbol_of_working_that_is_left_out(joint, language, tmp_path):
    page = body(written(joint, tmp_path, ".html", language=language))
    text = re.sub(r"<[^>]*>", " ", page)
    assert re.findall(r"[a-z]+_[a-z_]+", text) == []
    assert not re.search(r"<mi[^>]*>(detail|shape|beam|peak)</mi>", page)


def test_a_value_put_in_inside_a_search_is_labelled_so_and_a_used_checks_mark_is_explained(joint, tmp_path):
    text = printed(joint, tmp_path, ".html", language="ja")
    assert text.count("動的降伏応力（代入した値による）") == 1
    assert "記号の左肩のBは" in text


def test_a_look_up_names_the_row_that_it_read(joint, tmp_path):
    assert "F=325N/mm²鋼材規格表（SN490B、tg=24mm）による" in printed(joint, tmp_path, ".html", language="ja")


def test_no_section_is_cited_twice_in_one_place(joint, tmp_path):
    assert "[1]§6.2.1,§6.3.1,§6.4.1(E7)" in printed(joint, tmp_path, ".html")
    assert "[1]6.2.1節、6.3.1節、6.4.1節（E7）" in printed(joint, tmp_path, ".html", language="ja")


def test_a_series_gives_its_range_and_its_table_and_no_last_cycle(beam, tmp_path):
    text = printed(beam, tmp_path, ".html", language="ja")
    calculation = text[text.index("計算過程") :]
    assert "行（表1）では" in calculation
    assert "最終値" not in calculation


def test_a_limit_on_an_expression_says_whose_value_it_shows(tmp_path):
    inputs = {"s": "mm", "p": {"unit": "mm", "limits": [{"tested": "p / s <= 0.5"}]}}
    check = toy(tmp_path, inputs, {"y": ("mm", "p + s")})
    assert "p(thevalueofp/s)" in printed(check.run({"p": "2 mm", "s": "8 mm"}), tmp_path, ".html")


def test_percentages_are_explained_only_where_one_is_put_in(joint, tmp_path):
    assert "Percentages" in printed(joint, tmp_path, ".html")
    assert "Percentages" not in printed(weld(), tmp_path, ".html")


def test_a_function_of_a_series_goes_in_with_the_unit_of_that_series(tmp_path):
    check = toy(tmp_path, {"s": {"unit": "kN", "axis": "row"}}, {"y": ("", "sum(s) / 2[kN]")})
    assert "8kN2kN=4" in printed(check.run({"s": {"values": [3, 5], "unit": "kN"}}), tmp_path, ".html")


def test_a_series_of_one_row_reads_as_a_single_value(tmp_path):
    check = toy(tmp_path, {"s": {"unit": "mm", "axis": "row"}}, {"y": ("mm", "2 * s")})
    assert "2×3mm=6mm4Range" in printed(check.run({"s": {"values": [3], "unit": "mm"}}), tmp_path, ".html")


def test_several_conditions_on_one_choice_give_one_reason(tmp_path):
    cases = [*({"when": f"k == '{choice}'", "formula": "1"} for choice in "ab"), {"formula": "2"}]
    check = toy(tmp_path, {"k": {"choices": {"a": "A", "b": "B", "c": "C"}}}, {"y": {"cases": cases}})
    assert "Since“C”ischosen:y=2" in printed(check.run({"k": "c"}), tmp_path, ".html")


def test_a_limit_is_listed_under_the_quantity_whose_value_it_shows(joint, tmp_path):
    assert "Cracksizeatthescalloptoe0.4mm≤" in printed(joint, tmp_path, ".html")


def example_named(name):
    return example(next(path for path in EXAMPLES if path.stem == name))


def test_a_result_with_a_note_of_its_own_is_marked_at_its_value(tmp_path):
    text = printed(example_named("fillet-design"), tmp_path, ".html")
    assert "591.72kN※seenote" in text
    assert "386.69kN※" not in text


def test_a_force_history_says_that_the_buckling_load_may_lie_between_its_samples(tmp_path):
    result = example_named("tube-hysteresis")
    (loops,) = result._trace.figures
    assert loops.marks[0].y.min() < 1.2 * result.value("force_history", "kN").min()
    assert "maybucklebetweentwoofthem" in printed(result, tmp_path, ".html")


def test_the_stress_weighted_damage_can_be_added_up_from_its_table():
    result = example_named("swdm")
    (table,) = tables(result._trace.outcome)
    names, demand, ratios = [entry.name for entry in table.columns], 0, []
    for cells in table.rows.values():
        row = {name: float(cell.text) for name, cell in zip(names, cells, strict=True)}
        demand = max(0, demand + row["demand_increments"])
        ratios.append(demand / row["capacity_history"])
    assert max(ratios) == pytest.approx(result.value("damage", ""), rel=1e-4)


@pytest.mark.parametrize(("otherwise", "is_said"), [("0", False), ("-x", True), ("1", True)])
def test_that_a_value_is_above_zero_is_a_reason_only_if_there_is_another_formula(otherwise, is_said, tmp_path):
    check = toy(tmp_path, {"x": ""}, {"y": {"cases": [{"when": "x > 0", "formula": "2 / x"}, {"formula": otherwise}]}})
    assert ("Sincex=4>0" in printed(check.run({"x": 4}), tmp_path, ".html")) is is_said
    assert "Sincex=0≤0" in printed(check.run({"x": 0}), tmp_path, ".html")


def test_a_rebinding_does_not_list_a_name_that_is_folded_away(tmp_path):
    assert "[T=" not in printed(example(EXAMPLES[0].with_stem("ductile-damage")), tmp_path, ".html")


def test_an_onset_that_does_not_exist_says_why(tmp_path):
    assert "Thedamageneverreaches1" in printed(example_named("ductile-damage"), tmp_path, ".html")
