"""beam-joint against a plain reading of its method, and the properties that the method promises."""

import json
from math import ceil, log, sqrt

import numpy as np
import pytest
import shimanuki_reference as reference
from command_line import steelclause as command
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import steelclause
from steelclause import InputError

JOINT = steelclause.check("beam-joint")
GIRDER = {
    "section": "H-700x300x13x24",
    "grade": "SN490B",
    "span": "7200 mm",
    "column_depth": "600 mm",
    "detail": "jass6-scallop",
    "temperature": "10 degC",
}
MILL = {"yield_stress": "365 MPa", "tensile_strength": "520 MPa"}
CYCLES = [0, 0.007, -0.008, 0.009, -0.004, 0.002]
HISTORIES = st.lists(st.integers(-20, 20).map(lambda mrad: mrad / 1000), min_size=2, max_size=8)
FEW = settings(max_examples=8, deadline=None)


def run(history=CYCLES, want=(), **inputs):
    case = GIRDER | {"rotation_history": {"values": list(history), "unit": "rad"}} | inputs
    return JOINT.run({name: value for name, value in case.items() if value is not None}, want=list(want) or None)


def energy(result):
    return result.value("peak_required_charpy", "J")


def outside(result):
    return {breach.quantity for breach in result.out_of_range}


def remarks(result):
    return {remark.name: remark.text for remark in result.remarks}


def every_requirement(history, yield_rotation, concentration, crack_size):
    """The girder's requirement with its mill values in every excursion, none skipped."""
    steel = {"yield_stress": 365, "tensile_strength": 520, "uniform_elongation": 0.18, "elastic_modulus": 205000}
    case = steel | {"thickness": 24, "temperature": 10, "strain_rate": 0.1, "crack_size": crack_size}
    power = 1 / reference.work(case | {"local_strain": 0.01})["hardening_exponent"]

    def strain(rotation):
        def excess(trial):
            return reference.beam_rotation(trial, 365 / 205000, power, 700, 300, 13, 24, 3300) - rotation

        return concentration * brentq(excess, 1e-9, 0.5, xtol=1e-14) if rotation else 0

    excursions, slip, sign = [], 0, 0
    for row, rotation in enumerate(history):
        moved = min(max(slip, rotation - yield_rotation), rotation + yield_rotation)
        if now := np.sign(rotation - moved):
            if now != sign:
                sign, origin = now, slip
                excursions.append([0, max([0, *history[:row]]), -min([0, *history[:row]])])
            excursions[-1][0] = max(excursions[-1][0], sign * (rotation - origin))
        slip = moved
    for active, high, low in excursions:
        skeleton = strain(high) + strain(low) if max(high, low) <= yield_rotation else 2 * strain(high + low)
        yield reference.peak(case | {"local_strain": strain(active), "skeleton_strain": skeleton})[0]


@pytest.mark.parametrize(
    "history", [CYCLES, [0.014, 0.001, 0.012], [0.003, -0.004, 0.016, 0.004, 0.013, -0.001, 0.009], [0.002, -0.003]]
)
def test_each_site_needs_the_most_of_all_excursions(history):
    cracks = {"weld_end_crack_length": "1 mm", "root_crack_depth": "0.5 mm", "backing_crack_size": "3 mm"}
    sites = {
        "toe": ("jass6-scallop", 4.07 * 0.5**-0.341, 0.5),
        "weld_end": ("flux-tab-weld-end", 2.58, 1.12**2),
        "root": ("weld-root", 1.17 * 0.5**-0.364, 3 + 1.12**2 * 0.5),
    }
    want = ["peak_required_charpy", "governing_site", "yield_rotation", *(f"{site}_required_charpy" for site in sites)]
    result = run(history, want, **MILL, **cracks)
    expected = {
        site: max(every_requirement(history, result.value("yield_rotation", "rad"), *crack))
        for site, (_, *crack) in sites.items()
    }
    assert {site: result.value(f"{site}_required_charpy", "J") for site in sites} == pytest.approx(expected, rel=1e-5)
    worst = max(expected, key=expected.get)
    assert (energy(result), result.value("governing_site", "")) == (
        pytest.approx(expected[worst], 1e-5),
        sites[worst][0],
    )


@FEW
@given(HISTORIES)
def test_neither_the_sign_nor_samples_between_reversals_change_anything(history):
    def answers(rotations):
        result = run(rotations)
        return energy(result), result.value("damage", "")

    steps = np.arange(len(history))
    finer = np.interp(np.arange(7 * steps[-1] + 1) / 7, steps, history)
    assert answers(np.negative(history)) == pytest.approx(answers(history))
    assert answers(finer) == pytest.approx(answers(history))


@FEW
@given(HISTORIES, HISTORIES)
def test_appending_samples_never_lowers_the_requirement(history, more):
    assert energy(run(history + more)) >= energy(run(history)) * (1 - 1e-9)


def test_the_requirement_jumps_where_the_beam_first_yields():
    below, above = (energy(run([peak, -0.012], yield_rotation="0.005 rad")) for peak in (0.005, 0.005001))
    assert above > 1.05 * below


def test_reversing_time_changes_the_requirement_but_not_the_damage():
    forwards, backwards = run([0, 0.004, -0.006, 0.015, 0.01]), run([0.01, 0.015, -0.006, 0.004, 0])
    assert forwards.value("damage", "") == pytest.approx(backwards.value("damage", ""))
    assert energy(forwards) != pytest.approx(energy(backwards), rel=0.05)


@pytest.mark.parametrize("rotation", [0.003, 0.02])
def test_one_push_is_brittle_fracture_at_that_rotation(rotation):
    sizes = {"beam_depth": "700 mm", "flange_width": "300 mm", "web_thickness": "13 mm", "thickness": "24 mm"}
    steel = MILL | {"uniform_elongation": 0.18, "elastic_modulus": "205000 MPa"}
    loading = {"beam_rotation": f"{rotation} rad", "shear_span": "3300 mm", "strain_rate": "0.1 1/s"}
    crack = {"detail": "jass6-scallop", "crack_depth": "0.5 mm", "temperature": "10 degC"}
    alone = steelclause.check("brittle-fracture").run(sizes | steel | loading | crack)
    assert energy(run([0, rotation], **MILL)) == pytest.approx(energy(alone), rel=1e-9)


@pytest.mark.parametrize("method", ["history", "peak", "uniform"])
@pytest.mark.parametrize(
    ("detail", "kind"),
    [("quarter-circle-scallop", "scallop"), ("スカラップ無", "no-scallop"), ("widened-end", "high-performance")],
)
def test_the_damage_is_that_of_beam_end_fatigue(method, detail, kind):
    joint = run(want=["damage", "yield_rotation"], method=method, detail=detail, weld_end_crack_length="1 mm")
    case = {"method": method, "detail": kind, "yield_rotation": f"{joint.value('yield_rotation', 'rad')!r} rad"}
    alone = steelclause.check("beam-end-fatigue").run(case | {"rotation_history": {"values": CYCLES, "unit": "rad"}})
    assert joint.value("damage", "") == pytest.approx(alone.value("damage", ""))


def test_the_damage_is_the_same_for_all_grades_but_thick_490_plate():
    def damage(section, grade):
        return run(section=section, grade=grade).value("damage", "")

    assert damage("BH-800x300x16x36", "SN400B") == pytest.approx(damage("BH-800x300x16x36", "SN490B"))
    thick = damage("BH-800x300x16x45", "SN490B") / damage("BH-800x300x16x45", "SN400B")
    assert thick == pytest.approx((325 / 295) ** 3)


def test_a_given_plastic_moment_leaves_the_damage_alone():
    assert run(plastic_moment="1700 kN*m").value("damage", "") == pytest.approx(run().value("damage", ""))


def test_measured_sizes_serve_in_place_of_a_section():
    sizes = {"beam_depth": "700 mm", "flange_width": "300 mm", "web_thickness": "13 mm", "flange_thickness": "24 mm"}
    assert energy(run(section=None, root_radius="18 mm", **sizes)) == energy(run())


def test_scatter_scales_the_energy_at_the_correlated_temperature():
    # At the end of one push the master curve's odds of the two requirements differ by the scaled demand alone.
    result = run([0, 0.02], ["peak_required_charpy", "scatter_factor"], survival_probability=0.9)
    assert result.value("scatter_factor", "") == pytest.approx(sqrt(log(0.5) / log(0.9)))
    assert energy(result) > energy(run([0, 0.02]))


def test_a_failure_on_the_guarantee_says_what_to_specify_and_that_passes():
    result = run()
    needed = ceil(energy(result))
    assert result.verdict == "fail"
    assert f"guarantees 27 J; specify at least {needed} J at 0 °C" in remarks(result)["specify-charpy"]
    assert run(charpy_energy=f"{needed} J").plain_pass
    assert run(charpy_energy=f"{needed - 1} J").verdict == "fail"


def test_a_given_energy_wins_below_the_guarantee_with_a_warning():
    result = run(charpy_energy="20 J")
    assert result.value("available_charpy", "J") == 20
    assert "below-guarantee" in remarks(result) and "specify-charpy" not in remarks(result)


def test_a_grade_with_no_upper_limit_says_that_its_stand_in_is_no_bound():
    assert "assumed-strengths" in remarks(run(grade="SM490A"))
    assert "assumed-strengths" not in remarks(run()) | remarks(run(grade="SM490A", **MILL))


def test_an_end_that_never_rotates_needs_nothing_but_is_no_plain_pass():
    result = run([0, 0, 0], ["peak_required_charpy", "governing_site", "local_strain"])
    assert [energy(result), result.value("governing_site", ""), result.value("local_strain", "")] == [0, None, None]
    assert (result.verdict, outside(result)) == ("pass", {"max_active_rotation", "peak_ductility"})


@pytest.mark.parametrize("speck", [1e-30, 1e-15, 1e-13, 1e-11, 1e-8])
def test_specks_of_rotation_change_nothing(speck):
    plain = energy(run([0, 0.012], yield_rotation="0.005 rad"))
    assert energy(run([-speck, 0.012], yield_rotation="0.005 rad")) == pytest.approx(plain, rel=1e-5)
    assert energy(run([0, 0.012, 0.007 - speck], yield_rotation="0.005 rad")) == pytest.approx(plain)


def test_a_crack_is_limited_at_every_site_and_an_elastic_end_by_its_rotation_alone():
    assert outside(run(weld_end_crack_length="0.2 mm")) == {"crack_size"}
    assert outside(run([0, 0.0005, -0.0005])) == {"max_active_rotation"}
    assert outside(run(strain_rate="2 1/s")) >= {"strain_rate"}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"detail": "scallop"}, "^detail: .*jass6-scallop or quarter-circle-scallop"),
        ({"detail": "高性能仕口"}, "^detail: .*widened-end-scallop or widened-end"),
        ({"detail": "widened-end-scallop"}, "^weld_end_crack_length: .*1 and 3 mm"),
        ({"yield_stress": "365 MPa"}, "^tensile_strength: "),
        ({"tensile_strength": "520 MPa"}, "^yield_stress: "),
        ({"grade": "SM570"}, "^yield_stress: "),
        ({"backing_crack_size": "3 mm"}, "^backing_crack_size: .*root_crack_depth"),
        ({"section": "P-216.3x8.2"}, "section: .*must be an H"),
        ({"section": "H-710x300x13x24"}, "^root_radius: "),
        ({"column_depth": "7200 mm"}, "^clear_span: "),
        ({"survival_probability": 1}, "^survival_probability: "),
        ({"plastic_moment": "2060 N*m"}, "^plastic_moment: "),
        ({"yield_stress": "520 MPa", "tensile_strength": "365 MPa"}, "tensile_strength"),
        ({"ductility_history": [0, 1]}, "^ductility_history: "),
        ({"method": "storey"}, "^method: "),
        ({"span": None}, "needs .*span"),
        ({"rotation_history": {"values": [0, 7, -8], "unit": "rad"}}, "^rotation_history: "),
    ],
)
def test_bad_input_is_refused_by_the_name_that_the_user_knows(inputs, message):
    with pytest.raises(InputError, match=message):
        run(**inputs)


def test_a_pass_that_rests_on_all_the_heat_says_what_less_would_need():
    needed = energy(run())
    text = remarks(run(charpy_energy=f"{ceil(needed)} J"))["pass-rests-on-heat"]
    turning = float(text.split("needs ")[1].split(" J")[0])
    assert turning > ceil(needed)
    for more in ({"charpy_energy": f"{turning + 0.1} J"}, {"charpy_energy": "100 J"}, {"strain_rate": "0.8 1/s"}):
        assert "pass-rests-on-heat" not in remarks(run(**{"charpy_energy": "200 J"} | more))


def test_a_pass_that_rests_on_a_deep_crack_says_what_a_shallow_one_would_need():
    deep = {"detail": "quarter-circle-scallop", "crack_depth": "2 mm"}
    shallow = energy(run(**deep | {"crack_depth": "0.5 mm"}))
    result = run(**deep, charpy_energy=f"{shallow - 1} J")
    assert result.verdict == "pass" and "needs" in remarks(result)["smaller-crack-governs"]
    assert "smaller-crack-governs" not in remarks(run(**deep, charpy_energy=f"{shallow + 1} J"))


def test_a_gap_in_the_historys_file_is_no_plain_pass(tmp_path):
    times = np.delete(np.arange(400) / 100, slice(150, 250))
    np.savetxt(tmp_path / "end.out", np.column_stack([times, 0.011 * np.sin(3 * times)]))
    lines = [f'{name} = "{value}"' for name, value in GIRDER.items()]
    history = 'rotation_history = { file = "end.out", column = 2, unit = "rad", time = true }'
    (tmp_path / "case.toml").write_text("\n".join(['check = "beam-joint"', "[inputs]", *lines, history]))
    line = json.loads(command("run", tmp_path / "case.toml", "--json").out)
    assert "missing_time" in [breach["quantity"] for breach in line["out_of_range"]]


@pytest.mark.parametrize(("detail", "is_said"), [("jass6-scallop", True), ("quarter-circle-scallop", False)])
def test_only_the_jass_6_toe_assumes_no_backing_weld_near_it(detail, is_said):
    remarks = [remark["name"] for remark in run(detail=detail).to_dict()["remarks"]]
    assert ("backing-weld" in remarks) == is_said
