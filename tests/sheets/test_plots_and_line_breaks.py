import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mathml_reader import spelt

from steelclause.document.boxes import EQUALS, Atom, Row, fitted, width
from steelclause.document.formula_layout import FormulaLayout
from steelclause.document.html import HTML
from steelclause.document.plots import Axis, Mark, drawing_svg, plot_svg, scale_for, thinned
from steelclause.evaluation.runner import catalogue
from steelclause.language import tree

numbers = st.sampled_from(["2", "-3", "0.5", "1.5e-3", "1e2", "-2.5e1"]).map(lambda t: tree.Number(float(t), t))
formulas = st.recursive(
    numbers,
    lambda inner: (
        st.builds(tree.Binary, st.sampled_from("+-*/"), inner, inner)
        | st.builds(tree.Binary, st.just("**"), inner, st.sampled_from([tree.Number(2, "2"), tree.Number(-1, "-1")]))
        | st.builds(tree.Unary, st.just("-"), inner)
    ),
    max_leaves=14,
)


def value_of(node):
    if isinstance(node, tree.Number):
        return node.value
    if isinstance(node, tree.Unary):
        return -value_of(node.operand)
    return eval(f"a {node.operator} b", {"a": value_of(node.left), "b": value_of(node.right)})


def laid_out(formula):
    return FormulaLayout(catalogue().runner("fillet-weld").ruleset, "en").numbers(formula)


@given(st.lists(formulas, min_size=5, max_size=5), st.sampled_from([8, 20, 500]))
def test_any_formula_reads_back_as_itself_however_it_is_broken(several, room):
    for formula in several:
        try:
            expected = value_of(formula)
        except ZeroDivisionError:
            continue
        typeset = ElementTree.fromstring(HTML.box(fitted(laid_out(formula), room)))
        assert eval(spelt(typeset)) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_a_long_sum_under_a_root_is_broken_to_fit():
    total = tree.Number(1234.5, "1234.5")
    for _ in range(40):
        total = tree.Binary("+", total, tree.Number(1234.5, "1234.5"))
    box = laid_out(tree.Binary("/", tree.Call("sqrt", (total,)), tree.Number(2, "2")))
    assert width(fitted(box, 40)) <= 40 < width(box)


def test_thinning_keeps_every_extreme_and_gap():
    y = np.sin(np.arange(200_000.0))
    y[[1234, 150_001, 77_777]] = 9, -7, np.nan
    x, kept = thinned(np.arange(200_000.0), y)
    assert len(x) < 6000
    assert (np.nanmax(kept), np.nanmin(kept), x[np.isnan(kept)].tolist()) == (9, -7, [77_777])
    assert (np.diff(x) > 0).all()


@given(st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=3), st.booleans())
def test_an_axis_holds_all_its_values_with_a_few_ticks(values, log):
    shown = np.array([value for value in values if not log or value > 1e-300])
    scale = scale_for(Axis(log=log), [shown], 6)
    assert (np.abs(scale.share(shown) - 0.5) <= 0.5 + 1e-5).all()
    assert 2 <= sum(bool(text) for _, text in scale.ticks) <= 9


def test_a_line_has_a_gap_where_it_has_no_value():
    svg = plot_svg(Axis(), Axis(log=True), [Mark("line", range(8), [1, 2, np.nan, 3, 4, 0, 5, 6])])
    assert re.findall(r'd="([^"]*L[^"]*)"', svg)[0].count("M") == 3


def test_a_drawing_keeps_a_square_square_and_its_scale_bar_true():
    svg = drawing_svg([Mark("area", [0, 40, 40, 0], [0, 0, 40, 40])], "mm")
    left, bottom, right, _, _, top, *_ = map(float, re.findall(r"[\d.]+", re.search(r'd="(M[^"]*L[^"]*)"', svg)[1]))
    bar, length = float(re.search(r"v5h([\d.]+)", svg)[1]), float(re.search(r">([\d.]+) mm<", svg)[1])
    assert right - left == pytest.approx(bottom - top, abs=0.2)
    assert bar / length == pytest.approx((right - left) / 40, rel=0.01)


@pytest.mark.parametrize("kind", ["line", "points", "area", "hatched", "level", "upright", "across"])
@pytest.mark.parametrize("values", [[], [np.nan], [3], [1, np.inf, 2]])
def test_awkward_data_and_labels_still_give_valid_svg(kind, values):
    svg = plot_svg(Axis("<a & b>\x00"), Axis(), [Mark(kind, values, values, '"x" <')])
    assert "<a & b>\\x00" in "".join(ElementTree.fromstring(svg).itertext())
    assert "nan" not in svg


def texts_of(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    "lines",
    [
        ("応力三軸度、", "Lode角パラメータ"),
        ("損傷開始パラメータ・", "相当塑性ひずみ"),
        ("Resistance of", "the welds (kN)"),
    ],
)
def test_a_long_axis_label_breaks_between_words(lines):
    label = (" " if lines[0].isascii() else "").join(lines)
    assert set(lines) <= set(texts_of(plot_svg(Axis(), Axis(label), [Mark("line", [0, 1], [0, 1])], height=150)))


def test_an_axis_of_whole_steps_has_no_half_step():
    texts = texts_of(plot_svg(Axis(), Axis(), [Mark("points", [4, 5], [100, 900])]))
    assert {"3", "4", "5", "6"} <= set(texts)
    assert not any("." in text for text in texts if text)


def test_a_row_of_words_round_an_equals_sign_is_not_itself_an_operator():
    # MathML Core takes a row of one operator and nothing but mtext as an embellished operator.
    typeset = ElementTree.fromstring(HTML.box(Row((EQUALS, Atom("result", "3 mm")))))
    assert {each.tag for each in typeset} - {"mo", "mtext"}
