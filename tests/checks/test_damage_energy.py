import math

import numpy as np
import pytest
from history_probes import breaches, exactly, refusal, remarks, without
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("damage-energy")
MESHES = {
    "reference_onset_stress": "684 MPa",
    "reference_element_size": "0.6 mm",
    "yield_stress": "380 MPa",
    "onset_stress": "480 MPa",
    "element_size": "0.9 mm",
}


@pytest.mark.parametrize(("ratio", "printed"), [(1.79, 0.58), (1.68, 1.32), (1.95, 0.19), (2.38, 0.01)])
def test_the_failure_strain_matches_table_10(ratio, printed):
    result = CHECK.run({"stress_ratio": ratio, "reference_element_size": "0.5 mm"}, want=["failure_strain"])
    # The table rounds the stress ratio to 0.01, which moves the strain by up to 4 %.
    assert result.value("failure_strain", "") == pytest.approx(printed, rel=0.045, abs=0.005)


@settings(max_examples=10)
@given(st.floats(0.25, 1.43))
def test_the_strain_is_the_same_on_every_mesh_and_the_energy_grows_with_the_element(size):
    result = CHECK.run(without(MESHES, "element_size") | {"element_volume": f"{size**3} mm^3"})
    strain = 171990 * math.exp(-7.395 * 1.8) * 0.983 / 0.6
    assert result.value("failure_strain", "") == exactly(strain)
    assert result.value("failure_displacement", "mm") == exactly(strain * size)
    assert result.value("damage_energy", "N/mm") == exactly(480 * strain * size / 2)
    assert result.verdict is None


def test_one_percent_more_stress_takes_twelve_percent_off_the_strain():
    base, more = CHECK.run(MESHES), CHECK.run(MESHES | {"reference_onset_stress": "690.84 MPa"})
    assert 1 - more.value("failure_strain", "") / base.value("failure_strain", "") == pytest.approx(0.12, abs=0.005)
    assert remarks(base) == {"sensitivity", "card"}


@pytest.mark.parametrize(
    ("name", "flagged", "inside", "outside"),
    [
        ("reference_onset_stress", "stress_ratio", ["570 MPa", "0.57 GPa", "759.9 MPa"], ["569.9 MPa", "0.76 GPa"]),
        ("reference_element_size", None, ["0.5 mm", "500 um", "1.43 mm", "0.143 cm"], ["0.499 mm", "1431 um"]),
        ("element_size", None, ["0.25 mm", "250 um", "1.43 mm", "0.00143 m"], ["0.2499 mm", "1431 um"]),
    ],
)
def test_each_range_is_flagged_exactly_outside(name, flagged, inside, outside):
    for typed in inside + outside:
        assert breaches(CHECK.run(MESHES | {name: typed})) == ({flagged or name} if typed in outside else set())


def test_a_case_too_short_for_the_energy_says_so_and_has_no_card():
    result = CHECK.run(without(MESHES, "onset_stress"))
    assert remarks(result) == {"sensitivity", "incomplete"}
    assert "*Damage" not in str(result)


@pytest.mark.parametrize(
    ("material", "parameters"),
    [({"metal": "weld"}, [2.45]), ({"fracture_parameter": 2}, [2]), ({}, [2.55, 2.45])],
)
def test_the_card_of_each_metal_interpolates_eq_2_within_a_thousandth(material, parameters):
    text = str(CHECK.run(MESHES | material | {"failure_strain": 0.5, "mesh_factor": 0.4}))
    assert text.count("** Element size, mm: 0.9\n") == len(parameters)
    for card, parameter in zip(text.split("*Damage Initiation, criterion=DUCTILE\n")[1:], parameters, strict=True):
        table, evolution = card.split("*Damage Evolution, type=ENERGY, softening=LINEAR\n")
        strains, triaxialities, rates = np.loadtxt(table.splitlines(), delimiter=",").T
        assert (strains[0], *triaxialities[[0, 1, -1]]) == (1000, -0.334, -0.3334, 3)
        assert np.diff(triaxialities).max() <= 0.05
        assert not rates.any()
        between = np.linspace(-1 / 3, 3, 1000)
        expected = 0.4 * parameter * np.exp(-1.5 * between)
        assert np.interp(between, triaxialities, strains) == pytest.approx(expected, rel=1e-3)
        assert float(evolution.split()[0]) == 480 * 0.5 * 0.9 / 2


def test_a_given_failure_strain_lifts_the_range_of_eq_9():
    outside = {"reference_onset_stress": "905 MPa", "reference_element_size": "0.25 mm", "failure_strain": 0.01}
    result = CHECK.run(MESHES | outside | {"onset_stress": "896 MPa", "element_size": "1 mm"})
    assert result.value("damage_energy", "mJ/mm^2") == exactly(4.48)
    assert not breaches(result)


@pytest.mark.parametrize(("strain", "warned"), [(5.2, False), (5.21, True)])
def test_a_failure_strain_that_looks_like_a_percentage_is_remarked_on(strain, warned):
    assert ("large-failure-strain" in remarks(CHECK.run(MESHES | {"failure_strain": strain}))) == warned


@pytest.mark.parametrize(
    ("name", "unit"),
    [(name, typed.split()[1]) for name, typed in MESHES.items()]
    + [("element_volume", "mm^3"), ("failure_strain", "%"), ("stress_ratio", "%"), ("failure_displacement", "mm")],
)
def test_every_input_must_be_positive(name, unit):
    base = MESHES | {"reference_onset_stress": "1 MPa"}
    assert CHECK.run(base | {name: f"0.5 {unit}"}).value("damage_energy", "N/mm") > 0
    assert name in refusal(CHECK, base | {name: f"0 {unit}"})


@pytest.mark.parametrize(("size", "is_marked"), [("1 mm", False), ("2 mm", True)])
def test_a_card_from_outside_validity_is_marked(tmp_path, size, is_marked):
    result = CHECK.run(MESHES | {"metal": "weld", "mesh_factor": 0.4, "element_size": size})
    result.write_sheet(tmp_path / "card.html")
    for shown in (str(result), result._repr_html_(), (tmp_path / "card.html").read_text(encoding="utf-8")):
        assert "Abaqus material card" in shown
        assert ("Abaqus material card [outside validity]" in shown) == is_marked
