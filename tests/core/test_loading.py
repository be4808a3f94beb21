import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_packs import table, toy, write_pack
from weld_case import WELD

import steelclause
from steelclause import InputError, PackError
from steelclause.language.signatures import FormulaError
from steelclause.language.syntax import parse, to_text
from steelclause.packs.library import installed_packs

INPUTS = {
    "a": "mm",
    "f": "kN",
    "c": {"choices": {"red": "red", "blue": "blue"}},
    "s": {"axis": "one"},
    "t": {"axis": "two"},
}


@pytest.mark.parametrize(
    ("unit", "formula", "cause"),
    [
        ("kN", "f / a", "the formula gives N/mm, but the unit is kN"),
        ("mm", "a + f", "cannot combine mm with N in a + f"),
        ("", "exp(a)", "needs a pure number"),
        ("mm", "a ** (f / f)", "exponent must be a constant"),
        ("mm", "aa", "there is no quantity aa; did you mean a?"),
        ("mm", "x + a", "cycle: x needs x"),
        ("", "sqr(2)", "did you mean sqrt?"),
        ("", "sum(s * t)", "different axes"),
        ("", "2 ^ 3", "write ** for a power"),
        ("mm", "5[furlong]", "unknown unit"),
        ("", "__import__('os').system('true')", "no such form"),
        ("", "open('f', 'w')", "there is no function open"),
        ("", "(lambda: 1)()", "no such form"),
        ("", "[a for a in s]", "no such form"),
        ("mm", "a.real", "no such form"),
        ("", "(" * 1000 + "1" + ")" * 1000, "is not a formula"),
        ("", "-" * 100 + "1", "may nest 60 deep"),
        ("", "1 + " * 2000 + "1", "may have 4000 characters"),
    ],
)
def test_a_bad_formula_is_refused_with_its_file_and_rule(tmp_path, unit, formula, cause):
    with pytest.raises(PackError, match=r"^toy\.toml: rule\.x") as refusal:
        toy(tmp_path, INPUTS, {"x": (unit, formula)})
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"formula": "1", "cite": "handbook:b"}, "has no such clause"),
        ({"formula": "1", "cite": []}, "needs a citation"),
        ({"formula": "1", "limit": []}, "rule.x.limit: no such key"),
        ({"formula": "1", "symbol": r"\input{x}"}, "a symbol cannot use"),
        ({"cases": [{"when": "c == 'rad'", "formula": "1"}]}, "did you mean red?"),
        ({"cases": [{"when": "a", "formula": "1"}]}, "is not a condition"),
        ({"cases": [{"when": "used(a)", "formula": "1"}]}, "cannot ask used()"),
        ({"formula": "1", "limits": [{"stated": "x < 1[mm]"}]}, "cannot combine"),
        ({"by": "a", "table": {"red": "1"}}, 'a has none; give it choices = { red = "..." }'),
        ({"formula": "v"}, "reads the variable v, which nothing sets"),
    ],
)
def test_a_bad_rule_is_refused(tmp_path, rule, cause):
    with pytest.raises(PackError, match=r"^toy\.toml: rule\.x") as refusal:
        toy(tmp_path, INPUTS, {"x": rule}, variables={"v": ""})
    assert cause in str(refusal.value)


def test_a_cycle_is_named_whole(tmp_path):
    with pytest.raises(PackError, match=r"cycle: (\w needs ){3}\w"):
        toy(tmp_path, {}, {"x": ("", "y"), "y": ("", "z"), "z": ("", "x")})


def test_python_in_a_formula_never_runs(tmp_path):
    witness = tmp_path / "ran"
    with pytest.raises(PackError):
        toy(tmp_path, {}, {"x": ("", f"open('{witness}', 'w').close()")})
    assert not witness.exists()


def test_a_newer_pack_format_is_refused(tmp_path):
    with pytest.raises(PackError, match="needs a newer steelclause"):
        steelclause.checks(packs=[write_pack(tmp_path, later="format = 2")])


TOKENS = [
    *"as()+-*/,<=[]'.2 ",
    "**",
    "1e3",
    "3[mm]",
    "5[%]",
    " and ",
    "not ",
    " in ",
    "at(",
    "root(",
    "sqrt(",
    "given(",
]


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(TOKENS), max_size=9).map("".join) | st.text(max_size=10))
def test_any_text_is_a_clear_error_or_a_tree_that_prints_and_parses_back(text):
    try:
        tree = parse(text)
    except FormulaError as error:
        (message,) = error.args
        assert message("en") != message("ja")
    else:
        assert parse(to_text(tree)) == tree


def formulas(leaves, operators, functions):
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: (
            st.builds("({} {} {})".format, inner, st.sampled_from(operators), inner)
            | st.builds("({}({}))".format, st.sampled_from(functions), inner)
        ),
        max_leaves=4,
    )


ANY_FORMULAS = formulas(
    ["a", "f", "s", "c", "0", "2", "1e200", "3[mm]", "'red'", "true", "given(a)", "sum(s)"],
    ["+", "-", "*", "/", "**", "<", "==", "and"],
    ["sqrt", "ln", "abs", "-", "not ", "sum", "ceil", "last"],
)


@settings(max_examples=300)
@given(ANY_FORMULAS)
def test_every_well_formed_formula_parses_and_prints_back(formula):
    tree = parse(formula)
    assert parse(to_text(tree)) == tree


@settings(max_examples=150)
@given(ANY_FORMULAS)
def test_any_formula_computes_or_gives_an_error_that_names_its_rule(tmp_path_factory, formula):
    try:
        check = toy(tmp_path_factory.getbasetemp(), INPUTS, {"x": ("", formula)})
        result = check.run({"a": "-2 mm", "f": "0 kN", "c": "red", "s": [1, -1]})
    except InputError as error:
        assert all("x: " in fault for fault in error.faults)
    else:
        assert "nan" not in str(result.to_dict()) + result.explain("x")


@settings(max_examples=150)
@given(formulas(["p", "0.0", "0.5", "2.0", "3.0"], ["+", "-", "*", "/"], ["sqrt", "ln", "abs", "-"]))
def test_arithmetic_gives_what_python_gives_and_is_refused_only_where_python_fails(tmp_path_factory, formula):
    check = toy(tmp_path_factory.getbasetemp(), {"p": ""}, {"x": ("", formula)})
    try:
        expected = eval(formula, {"p": -2.0, "sqrt": math.sqrt, "ln": math.log})
    except (ZeroDivisionError, ValueError):
        with pytest.raises(InputError, match=r"x: the formula (divides by zero|has no finite value)"):
            check.run({"p": -2})
    else:
        assert check.run({"p": -2}).value("x", "") == expected


def test_a_pack_builds_on_a_built_in_check(tmp_path):
    text = 'include = ["fillet-weld"]\n[check]\ntitle = "Factored"\nresults = ["design_capacity"]\n'
    pack = write_pack(tmp_path, factored=text + table("rule", "design_capacity", ("kN", "capacity / 2")))
    plain = steelclause.check("fillet-weld").run(WELD).value("capacity", "kN")
    assert steelclause.check("factored", packs=[pack]).run(WELD).value("design_capacity", "kN") == plain / 2


def test_a_replacement_is_used_and_shown_and_leaves_the_built_in_check_alone(tmp_path):
    replacement = table("replace", "capacity", ("kN", "0.5 * ultimate_strength * weld_length"))
    pack = write_pack(tmp_path, office=f'amends = "fillet-weld"\n{replacement}')
    result = steelclause.check("fillet-weld", packs=[pack]).run(WELD)
    assert (result.verdict, result.to_dict()["replaced"]) == ("fail", ["capacity"])
    assert "replaced by office.toml" in repr(result)
    assert steelclause.check("fillet-weld").run(WELD).verdict == "pass"


def test_a_pack_cannot_redefine_a_rule_or_a_file_unannounced(tmp_path):
    pack = write_pack(tmp_path, office='amends = "fillet-weld"\n' + table("rule", "capacity", ("kN", "1[kN]")))
    with pytest.raises(PackError, match=r"use \[replace\.capacity\]"):
        steelclause.check("fillet-weld", packs=[pack])
    with pytest.raises(PackError, match="that name is taken"):
        steelclause.checks(packs=[write_pack(tmp_path, fillet_weld="")])


def test_an_entry_point_finds_a_pack_without_importing_it(tmp_path, monkeypatch):
    pack = write_pack(tmp_path)
    (pack / "__init__.py").write_text("raise SystemExit('imported')")
    info = tmp_path / "office-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: office\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[steelclause.packs]\noffice = {pack.name}\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert installed_packs() == (pack,)
    assert pack.name not in sys.modules
