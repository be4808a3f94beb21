"""brittle-fracture along the load path: the searches, the verdict and the remarks."""

import pytest
import shimanuki_reference as reference
from hypothesis import given, settings
from hypothesis import strategies as st
from shimanuki_reference import TRIAL, UNIT_OF, typed, without, work

import steelclause

CHECK = steelclause.check("brittle-fracture")
CURVE = TRIAL | {"constraint_model": "curve"}
HUMP = CURVE | {"local_strain": 0.0055}
BEYOND_THE_PEAK = CURVE | {"crack_size": 0.5, "local_strain": 0.165}
ROOT = without(TRIAL, "crack_size") | {"detail": "weld-root", "crack_depth": "1 mm"}
END_ONLY = ["structure_ctod", "equivalent_ctod", "rate_shift", "heating", "equivalent_temperature", "required_charpy"]
LOADS = {
    "strain_curve": {"values": [0, 1, 5, 12], "unit": "%"},
    "load_curve": {"values": [0, 1700, 2100, 2400], "unit": "kN"},
}


def value(case, name):
    return CHECK.run(typed(case), want=[name]).value(name, UNIT_OF.get(name, ""))


def remarks(case, want=None):
    return {remark.name for remark in CHECK.run(typed(case), want=want).remarks}


@pytest.mark.parametrize(
    "case",
    [
        TRIAL,
        HUMP,
        BEYOND_THE_PEAK,
        TRIAL | {"local_strain": 0.001},
        BEYOND_THE_PEAK | {"constraint_factor": 0.35},
        BEYOND_THE_PEAK | {"dynamic_yield_stress": 450, "prestrain_shift": -10, "correlation_shift": 20},
        BEYOND_THE_PEAK | {"skeleton_strain": 0.05, "prestrain_heating": True, "heat_retention": 0.9},
    ],
)
def test_the_searches_match_the_plain_working(case):
    energy, strain = reference.peak(case)
    case = case | {"charpy_energy": 0.9 * energy}
    result = CHECK.run(
        typed(case), want=["peak_required_charpy", "peak_strain", "critical_strain", "allowable_crack_size"]
    )
    assert result.value("peak_required_charpy", "J") == pytest.approx(energy, rel=1e-7)
    assert result.value("peak_strain", "") == pytest.approx(strain, rel=1e-3)
    assert result.value("critical_strain", "") == pytest.approx(reference.critical_strain(case), rel=1e-7)
    assert result.value("allowable_crack_size", "mm") == pytest.approx(reference.allowable_crack_size(case), rel=1e-7)


def test_kobe_peaks_at_17_joules_and_14_percent():
    # The thesis gives only the grade: the strengths and thickness are assumed.
    steel = {"yield_stress": 280, "tensile_strength": 430, "thickness": 22, "temperature": 10}
    kobe = CURVE | steel | {"crack_size": 0.5, "local_strain": 0.288}
    assert value(kobe, "peak_required_charpy") == pytest.approx(17, abs=0.5)
    assert value(kobe, "peak_strain") == pytest.approx(0.14, abs=0.005)


def test_northridge_breaks_before_yield_and_needs_no_local_strain():
    northridge = without(CURVE, "local_strain") | {"temperature": 10, "crack_size": 3, "charpy_energy": 10}
    assert value(northridge, "critical_strain") == pytest.approx(0.00102, rel=0.035)


@pytest.mark.parametrize(("crack", "peaks"), [(0.5, True), (1, True), (2, True), (3, False), (4, False)])
def test_only_cracks_up_to_2_mm_peak_between_10_and_20_percent(crack, peaks):
    assert (0.1 < value(CURVE | {"crack_size": crack, "local_strain": 0.25}, "peak_strain") < 0.2) == peaks


@settings(max_examples=8)
@given(strain=st.floats(0.001, 0.16), crack=st.floats(0.4, 2), model=st.sampled_from(["curve", "yield-ratio"]))
def test_the_peak_bounds_the_requirement_and_its_inverses_return_to_it(strain, crack, model):
    case = TRIAL | {"local_strain": strain, "crack_size": crack, "constraint_model": model}
    peak = value(case, "peak_required_charpy")
    assert value(case, "required_charpy") <= peak * (1 + 1e-12)
    assert value(case | {"local_strain": 1.1 * strain}, "peak_required_charpy") >= peak * (1 - 1e-7)
    case["charpy_energy"] = 0.8 * peak
    for name, limit in (("local_strain", "critical_strain"), ("crack_size", "allowable_crack_size")):
        assert value(case | {name: value(case, limit)}, "peak_required_charpy") == pytest.approx(0.8 * peak, rel=1e-6)


def test_a_steel_that_only_just_breaks_on_the_hump_breaks_there():
    energy, strain = reference.peak(HUMP)
    assert value(HUMP | {"charpy_energy": 0.999 * energy}, "critical_strain") < strain


@pytest.mark.parametrize(("yield_strains", "breaks"), [(99.5, True), (100.5, False)])
def test_the_search_for_fracture_ends_at_100_yield_strains(yield_strains, breaks):
    case = TRIAL | {"strain_rate": 1e-4, "local_strain": yield_strains * 350 / 206000}
    assert (value(case | {"charpy_energy": work(case)["required_charpy"]}, "critical_strain") is not None) == breaks


@pytest.mark.parametrize(("factor", "verdict"), [(0.9999, "fail"), (1.0001, "pass")])
def test_the_peak_decides_the_verdict_although_the_final_strain_passes(factor, verdict):
    energy = factor * reference.peak(BEYOND_THE_PEAK)[0]
    assert work(BEYOND_THE_PEAK)["required_charpy"] < energy
    assert CHECK.run(typed(BEYOND_THE_PEAK | {"charpy_energy": energy})).verdict == verdict


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({}, None),
        ({"charpy_energy": 50, "peak_required_charpy": 50}, "pass"),
        ({"charpy_energy": 260}, "pass"),
        ({"charpy_energy": 260, "crack_size": 40}, "fail"),
        ({"crack_size": 40}, None),
        ({"critical_ctod": 0.03}, "fail"),
        ({"critical_ctod": 0.04}, "pass"),
        ({"critical_ctod": 0.04, "equivalent_ctod": 0.04}, "pass"),
        ({"critical_ctod": 0.04, "charpy_energy": 47}, "fail"),
        ({"critical_ctod": 0.03, "charpy_energy": 70}, "fail"),
        ({"critical_ctod": 0.04, "charpy_energy": 70}, "pass"),
    ],
    ids=str,
)
def test_the_verdict_needs_each_given_toughness_to_suffice(change, verdict):
    assert CHECK.run(typed(CURVE | change)).verdict == verdict


@pytest.mark.parametrize("name", ["critical_strain", "allowable_crack_size"])
def test_a_steel_on_the_upper_shelf_has_no_inverse(name):
    assert value(CURVE | {"charpy_energy": 225}, name) is None


@pytest.mark.parametrize("change", [{"crack_size": 40}, {"equivalent_ctod": 1}])
def test_the_peak_has_no_place_when_no_steel_suffices(change):
    assert value(CURVE | change, "peak_required_charpy") is None
    assert value(CURVE | change, "peak_strain") is None
    assert "no-steel-suffices" in remarks(CURVE | change)


@pytest.mark.parametrize("name", END_ONLY)
def test_a_given_value_that_varies_with_strain_confines_the_check_to_the_final_strain(name):
    case = BEYOND_THE_PEAK | {"charpy_energy": 47}
    end = work(case)
    case[name] = end[name]
    assert value(case, "peak_required_charpy") == pytest.approx(end["required_charpy"], rel=1e-9)
    assert value(case, "peak_strain") == pytest.approx(0.165)
    reserve = end["critical_ctod"] / end["equivalent_ctod"]
    assert value(case, "allowable_crack_size") == pytest.approx(0.5 * reserve, rel=1e-9)
    assert "final-strain-only" in remarks(case)
    with pytest.raises(steelclause.InputError, match=name):
        value(case, "critical_strain")


def test_an_equivalent_ctod_and_temperature_need_no_strain():
    case = {"yield_stress": 330, "thickness": 25, "equivalent_ctod": 0.214, "equivalent_temperature": -14.7}
    assert CHECK.run(typed(case | {"charpy_energy": 27})).verdict == "fail"  # joint 1s-1 needs 28 J


def test_a_measured_ctod_serves_along_the_path_and_the_sheet_says_so():
    case = CURVE | {"critical_ctod": 0.03}
    assert value(case, "critical_strain") == pytest.approx(reference.critical_strain(case), rel=1e-7)
    assert value(case, "allowable_crack_size") == pytest.approx(0.03 / work(case)["equivalent_ctod"], rel=1e-7)
    assert "measured-ctod-held" in remarks(case, ["critical_strain"])
    assert remarks(case) & {"measured-ctod", "measured-ctod-held"} == {"measured-ctod"}


@pytest.mark.parametrize(("temperature", "shown"), [(-105.1, True), (-105, False), (30, False), (30.1, True)])
def test_a_fracture_at_an_untested_temperature_is_remarked_on(temperature, shown):
    # Static loading shifts nothing, so the equivalent temperature is the service temperature.
    case = without(TRIAL, "local_strain") | {"strain_rate": 1e-4, "temperature": temperature, "charpy_energy": 1}
    assert ("fracture-temperature-untested" in remarks(case, ["critical_strain"])) == shown


@pytest.mark.parametrize(("energy", "reason"), [(224.9, "no fracture up to"), (225, "upper shelf")])
def test_a_fracture_that_cannot_be_found_says_why(energy, reason):
    result = CHECK.run(typed(CURVE | {"charpy_energy": energy}) | LOADS, want=["critical_strain", "fracture_load"])
    assert result.value("fracture_load", "kN") is None
    assert reason in result.explain("critical_strain")


@pytest.mark.parametrize(("strain", "load"), [(0.03, 1900), (0.12, 2400), (0.121, None)])
def test_the_fracture_load_is_read_within_the_curve_only(strain, load):
    result = CHECK.run(LOADS | {"critical_strain": strain}, want=["fracture_load"])
    assert result.value("fracture_load", "kN") == pytest.approx(load)


@pytest.mark.parametrize(
    ("name", "case", "shown"),
    [
        ("curve-unsafe", CURVE | {"yield_ratio": 0.749}, True),
        ("curve-unsafe", CURVE | {"yield_ratio": 0.75}, False),
        ("curve-unsafe", CURVE | {"constraint_factor": 0.4}, False),
        ("curve-unsafe", without(TRIAL, "tensile_strength") | {"hardening_exponent": 8}, True),
        ("curve-unsafe", TRIAL, False),
        ("reconstruction-governs", HUMP, True),
        ("reconstruction-governs", HUMP | {"local_strain": 0.002}, False),
        ("reconstruction-governs", HUMP | {"constraint_factor": 0.4}, False),
        ("reconstruction-governs", BEYOND_THE_PEAK, False),
        ("reconstruction-governs", TRIAL | {"peak_strain": 0.0179}, True),
        ("reconstruction-governs", TRIAL | {"peak_strain": 0.018}, False),
        ("no-backing-bar", ROOT, True),
        ("no-backing-bar", ROOT | {"backing_crack_size": "3 mm"}, False),
        ("no-backing-bar", ROOT | {"detail": "side-plate-tip"}, False),
        ("no-backing-bar", TRIAL | {"detail": "weld-root"}, False),
        ("favourable-shift", TRIAL | {"prestrain_shift": 0.1}, True),
        ("favourable-shift", TRIAL | {"rate_shift": 0.1}, True),
        ("favourable-shift", TRIAL | {"prestrain_shift": 0, "rate_shift": 0}, False),
        ("final-strain-only", TRIAL | {"constraint_factor": 0.4}, False),
        ("no-steel-suffices", TRIAL, False),
        ("ductile-tearing", TRIAL, True),
        ("cycled-notch", TRIAL, True),
    ],
)
def test_a_remark_appears_exactly_where_it_applies(name, case, shown):
    assert (name in remarks(case)) == shown
