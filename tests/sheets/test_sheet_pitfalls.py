"""A sheet must agree with its numbers, and keep text as text, in both formats."""

import pytest
from sheet_tools import body, printed, squeezed, weld, written

import steelclause

pytestmark = pytest.mark.parametrize("ending", [".html", ".pdf"])

PACK = """
format = 1
[check]
title = "Toy"
results = ["total"]
[input.a]
symbol = "a"
label = "First"
[input.b]
symbol = "b"
label = "Second"
[input.c]
symbol = "c"
label = "Third"
[input.rate]
symbol = "r"
label = "Rate"
unit = "1/s"
[input.length]
symbol = "l"
label = "Length"
unit = "m"
[input.cold]
symbol = "T"
label = "Temperature"
unit = "degC"
[rule.total]
symbol = "y"
label = "Total <b>#x</b>"
cite = "notes:one"
formula = "FORMULA"
"""
SOURCE = """
format = 1
[source]
short = "Notes"
record = "Office notes"
[clause.one]
place = "Eq. 1"
text = "A formula."
"""


def toy(folder, formula, **inputs):
    (folder / "toy.toml").write_text(PACK.replace("FORMULA", formula))
    (folder / "notes.toml").write_text(SOURCE)
    return steelclause.check("toy", packs=[folder]).run(inputs)


def peak(ductility, cumulative):
    inputs = {"method": "peak", "detail": "scallop", "design_strength": "325 MPa"}
    inputs |= {"peak_ductility": ductility, "cumulative_ductility": cumulative}
    return steelclause.check("beam-end-fatigue").run(inputs)


def test_a_difference_keeps_its_brackets_and_a_damage_of_one_fails(ending, tmp_path):
    text = printed(peak(2, 32), tmp_path, ending)
    assert "4⋅(μ−1)" in text
    assert "4×(2−1)" in text
    assert "FAILGoverningratio1.000" in text
    assert "1≥1" in text


def test_a_damage_just_under_one_shows_enough_digits(ending, tmp_path):
    text = printed(peak(2, 31.99), tmp_path, ending)
    assert "PASSGoverningratio0.9997" in text
    assert "0.99969<1" in text


@pytest.mark.parametrize(("ductility", "shown"), [(0.8, "(0.8"), (1, "(1")])
def test_the_condition_that_chose_no_damage_is_shown(ductility, shown, ending, tmp_path):
    assert f"Sinceμ={ductility}≤1" in printed(peak(ductility, 0), tmp_path, ending)
    text = printed(peak(ductility, 0), tmp_path, ending, full=True)
    assert f"μ≤1{shown}≤1)" in text or f"μ>1{shown}≤1)" in text
    assert "0<1" in text


def test_a_sum_and_a_negative_base_both_print_in_brackets(ending, tmp_path):
    text = printed(toy(tmp_path, "a * (b ** 2 + c)", a=2, b=-3, c=4), tmp_path, ending)
    assert "2×((−3)2+4)=26" in text


def test_a_negative_after_an_operator_and_a_unit_under_a_power_are_bracketed(ending, tmp_path):
    result = toy(tmp_path, "a - b + length ** 2 * 1[1/m^2]", a=1.2e-7, b=-3, length="2 m")
    assert "1.2×10−7−(−3)+(2m)2" in printed(result, tmp_path, ending)


def test_inputs_print_as_typed_and_a_small_number_is_not_zero(ending, tmp_path):
    formula = "rate * 1[s] * length / 1[m] * (cold + 273[K]) / 1e6[K]"
    result = toy(tmp_path, formula, rate="0.0001 1/s", length="17.738 mm", cold="-20 degC")
    assert "0.017738m(17.738mm)" in printed(result, tmp_path, ending)
    text = printed(result, tmp_path, ending, full=True)
    assert all(typed in text for typed in ("0.00011/s", "17.738mm", "-20degC"))
    assert "=4.4877×10⁻¹⁰" in text  # 0.0001 × 0.017738 × 253 / 1e6


def test_a_users_rule_is_marked_and_its_label_stays_text(ending, tmp_path):
    text = printed(toy(tmp_path, "a", a=1), tmp_path, ending)
    assert "Total<b>#x</b>user'srule:toy.toml" in text


@pytest.mark.parametrize(
    "note", ["梁端 50% & <i>_① #x $y", "=1+1", '"); #panic("x") \\ */ // ]', "</style></script><script>{{ 7*7 }}"]
)
def test_a_note_prints_as_typed(note, ending, tmp_path):
    project = dict.fromkeys(("title", "number", "revision", "author", "note"), note)
    text = printed(weld(), tmp_path, ending, project=project, summary=True)
    assert f"Note{squeezed(note)}" in text
    if ending == ".html":
        page = written(weld(), tmp_path, ending, project=project)
        assert (page.count(b"<script"), page.count(b"</style>"), "<i>" in body(page)) == (1, 1, False)


@pytest.mark.parametrize("summary", [False, True])
def test_a_comment_is_printed_and_does_not_clear_its_warning(summary, ending, tmp_path):
    comments = {"skew_angle": "Confirmed by test.", "leg_sise": "Misfiled."}
    text = printed(weld(skew_angle="30 deg", tension="100 kN"), tmp_path, ending, comments=comments, summary=summary)
    assert "PASS,OUTSIDEVALIDITY" in text
    assert "W1" in text
    assert "Designer'scomment:Confirmedbytest." in text
    assert "onleg_sise,whichmatchesnowarning:Misfiled." in text


def test_a_replaced_rule_and_an_override_are_marked(ending, tmp_path):
    (tmp_path / "office.toml").write_text(
        'format = 1\namends = "fillet-weld"\n[replace.capacity]\nsymbol = "N_w"\nlabel = "Capacity"\nunit = "kN"\n'
        'cite = "notes:one"\nformula = "0.8 * ultimate_strength * weld_length"\n'
    )
    (tmp_path / "notes.toml").write_text(SOURCE)
    inputs = {"ultimate_strength": "5 kN/mm", "weld_length": "250 mm", "tension": "900 kN"}
    result = steelclause.check("fillet-weld", packs=[tmp_path]).run(inputs, want=["capacity"])
    text = printed(result, tmp_path, ending, summary=True)
    assert all(mark in text for mark in ("replacedbyoffice.toml", "given,notcomputed", "user'sownfiles:office.toml"))


def test_a_japanese_sheet_has_its_own_terms_and_units(ending, tmp_path):
    text = printed(weld(tension="2000 kN"), tmp_path, ending, language="ja")
    assert all(term in text for term in ("NG", "最大検定比", "適用範囲", "600N/mm²", "既定値", "照査"))


def test_a_history_is_summarised_with_its_file_and_counting_rule(ending, tmp_path):
    rows = (f"{row / 100},{0.01 * (-1) ** row}" for row in range(3000))
    (tmp_path / "beam.csv").write_text("time,rotation\n" + "\n".join(rows) + "\n")
    (tmp_path / "case.toml").write_text(
        'check = "beam-end-fatigue"\n[inputs]\nmethod = "history"\ndetail = "scallop"\nyield_rotation = "0.005 rad"\n'
        'design_strength = "325 MPa"\nrotation_history = { file = "beam.csv", column = "rotation", unit = "rad" }\n'
    )
    text = printed(steelclause.run_file(tmp_path / "case.toml"), tmp_path, ending)
    assert all(part in text for part in ("beam.csv", "3,000rows", "time29.99", "ASTME1049"))
    assert len(text) < 20_000
