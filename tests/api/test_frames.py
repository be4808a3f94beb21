"""pandas: a DataFrame of cases, and Series as arrays of cases."""

import io

import numpy as np
import pandas as pd
import pytest
from embedded_cases import CAPACITY_PER_LEG
from weld_case import WELD

import steelclause

weld = steelclause.check("fillet-weld")
OTHERS = {name: typed for name, typed in WELD.items() if name != "leg_size"}


def welds(legs, heading="leg_size [mm]", **options):
    return pd.DataFrame({heading: legs}, **options).assign(**OTHERS)


def test_a_bad_row_has_its_error_alone_and_the_index_stays():
    results = weld.run(welds([9, -1, 20, np.nan, 5, np.inf], index=list("zyxxwv")), want={"capacity": "MN"})
    assert results.index.tolist() == list("zyxxwv")
    expected = np.array([9, np.nan, 20, np.nan, 5, np.nan]) * CAPACITY_PER_LEG / 1000
    np.testing.assert_allclose(results["capacity [MN]"], expected)
    assert results["plain_pass"].tolist() == [True, False, False, False, False, False]
    assert results["error"].notna().tolist() == [False, True, False, True, False, True]
    assert all("leg_size" in error for error in results["error"].dropna())
    assert "leg_size" in results["out_of_range"].iloc[2] and results["verdict"].iloc[2] == "pass"


def test_each_row_agrees_with_its_own_run_whatever_its_choices():
    frame = welds([7.0, 8, 9, 10, 11]).assign(
        fusion_line_metal=pd.Categorical(["base", "weld", None, "weld", "brass"]),
        skew_angle=[None, "60 deg", "1.2 rad", "30 deg", None],
    )
    results = weld.run(frame)
    for (_, row), (_, found) in list(zip(frame.iterrows(), results.iterrows(), strict=True))[:4]:
        inputs = row.dropna().to_dict()
        inputs["leg_size"] = f"{inputs.pop('leg_size [mm]')} mm"
        single = weld.run(inputs)
        assert found["capacity [kN]"] == pytest.approx(single.value("capacity", "kN"), rel=1e-12)
        assert (found["verdict"], found["plain_pass"]) == (single.verdict, single.plain_pass)
        assert found["obtuse_ultimate_plane"] == single.value("obtuse_ultimate_plane", "")
    assert "brass" in results["error"].iloc[4]


def test_a_csv_with_one_bad_cell_keeps_the_others():
    frame = pd.read_csv(io.StringIO("mark,leg_size (cm)\nA,0.9\nB,nine\nC,9 mm\n"), index_col="mark").assign(**OTHERS)
    results = weld.run(frame)
    np.testing.assert_allclose(results["capacity [kN]"], np.array([9, np.nan, 9]) * CAPACITY_PER_LEG)


def test_a_cell_may_hold_a_history():
    check, history = steelclause.clause("terazawa:eq-26"), [[1.0, 1.0], [2.0, 2.0], [1.0]]
    results = check.run(pd.DataFrame({"capacity_history": history, "demand_history": [[0.0, 0.5]] * 3}), ["damage"])
    np.testing.assert_allclose(results["damage"], [0.5, 0.25, np.nan])


def test_no_rows_give_no_rows():
    assert weld.run(welds([])).empty


@pytest.mark.parametrize(
    ("heading", "message"),
    [("leg_size", r"leg_size \[mm\]"), ("leg_sise [mm]", "did you mean leg_size"), ("leg_size [kN]", "a length")],
)
def test_a_bad_heading_is_refused(heading, message):
    with pytest.raises(steelclause.InputError, match=message):
        weld.run(welds([9], heading))


def test_series_are_never_paired_across_different_indexes():
    def run(index):
        legs, loads = pd.Series([7, 9], ["a", "b"]), pd.Series([100, 2000], index)
        return weld.run(WELD | {"leg_size": {"values": legs, "unit": "mm"}, "tension": {"values": loads, "unit": "kN"}})

    assert run(["a", "b"]).verdict.tolist() == ["pass", "fail"]
    with pytest.raises(steelclause.InputError, match="tension: its index differs from that of leg_size"):
        run(["b", "a"])


def test_an_array_of_cases_shows_in_a_notebook():
    page = weld.run(WELD | {"leg_size": {"values": np.linspace(9, 20, 500), "unit": "mm"}})._repr_html_()
    assert page.count("<tr") == 22 and "PASS, OUTSIDE VALIDITY" in page and "1273.1" in page
