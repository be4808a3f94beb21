"""Small packs whose workbooks LibreOffice recomputes: each state, tolerance and search, and each way to go stale."""

import io
import json
import math

import openpyxl
import pytest
from spreadsheets import Values, edited, recomputed, workbook_of
from toy_packs import write_pack

from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue

WITHDRAWN, BAD = "VERDICT WITHDRAWN", "BAD INPUT"
HISTORY = {"unit": "mm", "axis": "step"}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(inline, value))}]" if isinstance(value, list) else json.dumps(value)


def table(section, name, spec):
    """`spec` is a unit, a unit and a formula, or the keys themselves."""
    keys = (
        spec
        if isinstance(spec, dict)
        else {"unit": spec}
        if isinstance(spec, str)
        else {"unit": spec[0], "formula": spec[1]}
    )
    keys = (
        {"symbol": rf"\mathrm{{{name.replace('_', '')}}}", "label": name}
        | keys
        | ({"cite": "handbook:a"} if section == "rule" else {})
    )
    return f"[{section}.{name}]\n" + "".join(f"{key} = {inline(value)}\n" for key, value in keys.items())


def pack(inputs, rules, holds, *, variables=None, header="", more=""):
    results = ", ".join(f'"{name}"' for name, spec in rules.items() if "private" not in spec)
    text = f'[check]\ntitle = "Toy"\nresults = [{results}]\n{header}\n'
    for section, items in (("input", inputs), ("variable", variables or {}), ("rule", rules)):
        text += "".join(table(section, name, spec) for name, spec in items.items())
    return text + f'[verdict.main]\nlabel = "Main"\nholds = "{holds}"\n' + more


def private(formula, unit=""):
    return {"unit": unit, "formula": formula, "private": True}


PACKS = {
    "arithmetic": pack(
        {"a": "", "b": "", "c": "", "p2": "%", "long": "m", "short": "cm", "t": "degC", "angle": "deg"},
        {
            "bracketed": ("", "a * (b ** 2 + c)"),
            "negated": ("", "-b ** 2"),
            "tower": ("", "a ** 3 ** a"),
            "lengths": ("", "long / short + 2"),
            "percent": ("", "10 * p2 - 2"),
            "shift": ("K", "t - 5[degC]"),
            "cosine": ("", "cos(angle)"),
        },
        "a <= c",
    ),
    "round-off": pack(
        {"angle": "deg", "a": "", "b": ""},
        {
            "half": {"cases": [{"when": "sin(angle) >= 0.5", "formula": "1"}, {"formula": "2"}]},
            "equal": {"cases": [{"when": "a == b + 0.2", "formula": "1"}, {"formula": "2"}]},
        },
        "half < 2",
    ),
    "states": pack(
        {
            "x": {"unit": "mm", "limits": [{"physical": "x > 0[mm]"}, {"tested": "1[cm] <= x < 0.05[m]"}]},
            "mode": {"choices": {key: f"By {key}" for key in ("plain", "spare", "null", "refuse", "log")}},
            "spare": "mm",
            "extra": {"unit": "mm", "default": "0 mm"},
        },
        {
            "y": {
                "unit": "mm",
                "cases": [
                    {"when": "mode == 'spare'", "formula": "x + spare"},
                    {"when": "mode == 'null'", "unattainable": "never"},
                    {"when": "mode == 'refuse'", "refuse": "no"},
                    {"when": "mode == 'log' and ln(x / 1[mm] - 20) > 0", "formula": "x"},
                    {"when": "given(extra)", "formula": "x + 2 * extra"},
                    {"formula": "x + extra"},
                ],
            },
            "z": ("mm", "min(y, 100[mm])"),
        },
        "z < 60[mm]",
    ),
    "use": pack(
        {"x": "", "rare": {"limits": [{"stated": "rare < 1"}]}, "spare": {"default": 1}},
        {"y": {"cases": [{"when": "x > 1", "formula": "rare"}, {"formula": "x * spare"}]}},
        "y < 10",
        header='limits_apply = "when-used"',
        more='[remark.own]\nkind = "warning"\nwhen = "given(spare)"\ntext = "Own value"\n',
    ),
    "rows": pack(
        {"s": HISTORY, "rare": {"unit": "mm", "limits": [{"stated": "rare < 1[mm]"}]}},
        {
            "each": {
                "unit": "mm",
                "private": True,
                "cases": [{"when": "s > 1[mm]", "formula": "rare"}, {"formula": "s"}],
            },
            "total": ("mm", "sum(each)"),
        },
        "total < 10[mm]",
        header='limits_apply = "when-used"',
    ),
    "searches": pack(
        {"a": "", "top": ""},
        {
            "humps": private("max(1 - 40 * abs(u - a), 0.999 - (u - 3) ** 2)"),
            "excess": private("humps - 0.9995"),
            "cubic": private("u ** 3 - a"),
            "highest": ("", "peak(humps, u=(0, top))"),
            "place": ("", "peak_at(humps, u=(0, top))"),
            "touch": ("", "first_root(excess, u=(0, top))"),
            "cube_root": ("", "root(cubic, u=(0, top))"),
            "area": ("", "integral(cubic, u=(0, top))"),
            "lowest": ("", "least(cubic, u=(0, top))"),
        },
        "cube_root < 2",
        variables={"u": ""},
    ),
    "series": pack(
        {"s": HISTORY, "w": {"unit": "kN", "axis": "step"}, "k": "", "limit": {"unit": "mm", "default": "1 mm"}},
        {
            "ranges": ("mm", "sum(cycle_ranges(s / limit) * cycle_counts(s / limit)) * 1[mm]"),
            "picked": ("kN", "item(w, k)"),
            "between": ("mm", "interpolate(k * 1[kN], w, s)"),
            "floored": ("mm", "last(floored_running_sum(s))"),
            "first_load": ("kN", "first(select(w, s > k * 1[mm]))"),
        },
        "ranges < 100[mm]",
    ),
}
INPUTS = {
    "arithmetic": {"a": 2, "b": -3, "c": 4, "p2": "50 %", "long": "1 m", "short": "10 cm"}
    | {"t": "-20 degC", "angle": "90 deg"},
    "round-off": {"angle": "30 deg", "a": 0.3, "b": 0.1},
    "states": {"x": "15 mm", "mode": "plain"},
    "use": {"x": 0.5, "rare": 2},
    "rows": {"s": {"values": [0.5, 1], "unit": "mm"}, "rare": "2 mm"},
    "searches": {"a": 1, "top": 4},
    "series": {"s": {"values": [0, 3, -5, 4], "unit": "mm"}, "w": {"values": [1, 2, 4, 8], "unit": "kN"}, "k": 2},
}
INPUTS["long"] = INPUTS["series"] | {
    "s": {"values": [0, 0.001] * 3000, "unit": "mm"},
    "w": {"values": list(range(6000)), "unit": "kN"},
}
PACKS["long"] = PACKS["series"]

# The pack, what is typed, the verdict, and the values that follow.
TRIALS = {
    "excel's precedence and the units leave the arithmetic alone": (
        "arithmetic",
        {},
        "PASS",
        {"bracketed": 26, "negated": -9, "tower": 512, "lengths": 12, "percent": 3, "shift": -25, "cosine": 0},
    ),
    "2 <= -2 is false": ("arithmetic", {"c": -2}, "FAIL", {}),
    "-2 <= -1 is true": ("arithmetic", {"a": -2, "c": -1}, "PASS", {}),
    "1 <= 0 is false": ("arithmetic", {"a": 1, "c": 0}, "FAIL", {}),
    "sides within round-off are equal": ("arithmetic", {"c": 2 - 1e-13}, "PASS", {"check.ratio": 1}),
    "a ratio just under 1 does not show as 1": ("arithmetic", {"a": 0.99969, "c": 1}, "PASS", {"check.ratio": 0.9997}),
    "a ratio just over 1 is rounded up": ("arithmetic", {"a": 1.000001, "c": 1}, "FAIL", {"check.ratio": 1.001}),
    "a condition allows for round-off": ("round-off", {"a": 0.3 + 1e-14}, "PASS", {"half": 1, "equal": 1}),
    "and for no more": (
        "round-off",
        {"angle": 30 - 1e-8, "a": 0.3 + 1e-10},
        "FAIL",
        {"half": 2, "equal": 2},
    ),
    "a blank is not zero": ("arithmetic", {"a": None}, BAD, {}),
    "a number typed as text is bad input": ("arithmetic", {"a": "2"}, BAD, {}),
    "a division by zero in a result is bad input": ("arithmetic", {"short": 0}, BAD, {}),
    "a choice that is not listed is bad input": ("states", {"mode": "By *"}, BAD, {}),
    "a blank choice is bad input": ("states", {"mode": None}, BAD, {}),
    "a broken physical limit is bad input": ("states", {"x": -1}, BAD, {}),
    "a closed bound admits its own value": ("states", {"x": 10}, "PASS", {}),
    "just outside a closed bound is flagged": ("states", {"x": 9.9999}, "PASS, OUTSIDE VALIDITY", {}),
    "an open bound excludes its own value": ("states", {"x": 50}, "PASS, OUTSIDE VALIDITY", {}),
    "a strict criterion fails at equality": ("states", {"x": 60}, "FAIL, OUTSIDE VALIDITY", {}),
    "null is not skipped by min and fails": ("states", {"mode": "By null"}, "FAIL", {"z": "(none)"}),
    "a branch that lacks an input gives no verdict": (
        "states",
        {"mode": "spare"},
        "NO VERDICT",
        {"z": "(needs input)"},
    ),
    "a branch that refuses gives no verdict": ("states", {"mode": "refuse"}, "NO VERDICT", {"z": "(refused)"}),
    "an operand that and skips may have no value": ("states", {}, "PASS", {"z": 15}),
    "an operand that and reads must have a value": ("states", {"mode": "log"}, BAD, {}),
    "a default that a rule asks about withdraws": ("states", {"extra": 50}, WITHDRAWN, {}),
    "an unused input meets no limit": ("use", {}, "PASS", {"y": 0.5}),
    "its limit applies once its branch is taken": ("use", {"x": 3}, "PASS, OUTSIDE VALIDITY", {"y": 2}),
    "a branch that no row takes meets no limit": ("rows", {}, "PASS", {"total": 1.5}),
    "one row is enough to bring its limit in": ("rows", {("s", 1): 5}, "PASS, OUTSIDE VALIDITY", {"total": 2.5}),
    "a changed default is followed": ("use", {"spare": 30}, "FAIL", {"y": 15}),
    "searches find a spike between grid points": (
        "searches",
        {"a": 1.4567},
        "PASS",
        {"highest": 1, "place": 1.4567, "touch": 1.4567 - 0.0005 / 40}
        | {"cube_root": 1.4567 ** (1 / 3), "area": 64 - 4 * 1.4567, "lowest": -1.4567},
    ),
    "a root that leaves its range is null": ("searches", {"a": 70}, "FAIL", {"cube_root": "(none)", "touch": "(none)"}),
    "a range that ends before it starts is bad input": ("searches", {"top": -1}, BAD, {}),
    "series follow an input that no fixed value reads": (
        "series",
        {"k": 3, ("w", 3): 9},
        "PASS",
        {"picked": 4, "between": -1, "floored": 4, "first_load": 9, "ranges": 10},
    ),
    "there is no row 0": ("series", {"k": 0}, "NO VERDICT", {"picked": "(refused)", "between": "(none)"}),
    "a changed row withdraws the counted cycles": ("series", {("s", 1): 300}, WITHDRAWN, {"ranges": "(withdrawn)"}),
    "so does a changed default behind them": ("series", {"limit": 0.01}, WITHDRAWN, {"ranges": "(withdrawn)"}),
    "a blank row is not zero": ("series", {("s", 0): None}, BAD, {}),
    "a history too long to hold is fixed": ("long", {}, "PASS", {"picked": 1, "ranges": 2.9995}),
    "and withdrawn when an input beside it changes": ("long", {"k": 3}, WITHDRAWN, {"picked": "(withdrawn)"}),
}


def shown_as_percent(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    sheet, row, column = Values(content).place("p2")
    cell = book[sheet].cell(row, column)
    cell.value, cell.number_format = 0.05, "0%"
    book.save(output := io.BytesIO())
    return output.getvalue()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("semantics")
    checks = catalogue([write_pack(folder, **PACKS)])
    books = {name: workbook_of(checks.runner(name).run(Case(name, inputs))) for name, inputs in INPUTS.items()}
    files = {fact: edited(books[name], changes) for fact, (name, changes, _, _) in TRIALS.items()}
    files["percent"] = shown_as_percent(books["arithmetic"])
    return dict(zip(files, map(Values, recomputed(list(files.values()), folder)), strict=True))


@pytest.mark.parametrize("fact", TRIALS)
def test_a_recomputed_workbook_shows_that(results, fact):
    values, (_, _, verdict, expected) = results[fact], TRIALS[fact]
    assert values["check.verdict"] == verdict
    for name, value in expected.items():
        assert values[name] == value if isinstance(value, str) else math.isclose(values[name], value, rel_tol=1e-6), (
            name
        )


@pytest.mark.parametrize("fact", [fact for fact, trial in TRIALS.items() if trial[2] in (BAD, WITHDRAWN)])
def test_without_a_verdict_no_sheet_says_pass_and_the_summary_has_no_ok(results, fact):
    values = results[fact]
    assert not {"PASS", "OK"} & {text for sheet in values.book.sheetnames for text in values.texts(sheet)}
    assert not values["check.ratio"]


def test_a_cell_that_shows_5_percent_is_not_read_as_005_percent(results):
    assert results["percent"]["check.verdict"] == BAD


def test_the_summary_names_the_input_at_fault(results):
    for fact, label in (("a blank is not zero", "a"), ("a broken physical limit is bad input", "x")):
        assert any(text.endswith(f": {label}") for text in results[fact].texts("Summary"))


def test_warnings_come_and_go_with_the_inputs(results):
    before, after = (
        results[fact].texts("Summary") for fact in ("an unused input meets no limit", "a changed default is followed")
    )
    assert "None." in before
    assert "Warning: Own value" in after
    assert any(
        "rare: outside the range" in text
        for text in results["its limit applies once its branch is taken"].texts("Summary")
    )


def test_a_breach_marks_the_steps_that_follow_from_it(results):
    marks = [
        results[fact].beside("z", 3)
        for fact in ("a closed bound admits its own value", "just outside a closed bound is flagged")
    ]
    assert marks == [0, 1]


def test_a_changed_workbook_no_longer_claims_to_be_the_record(results):
    assert "All inputs are as recorded." in results["an unused input meets no limit"].texts("Summary")
    assert "All inputs are as recorded." not in results["a changed default is followed"].texts("Summary")
