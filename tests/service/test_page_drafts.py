import io
import json
import re
import tomllib

import pytest
import xlsxwriter
from serving import ROOT, WELD, example_cases, weld

from steelclause import InputError
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.readers.pasted import read_pasted
from steelclause.service.assessment import FormWords


@pytest.fixture
def opened(client):
    def open_case(case):
        body = case if isinstance(case, bytes) else json.dumps(case)
        return client.post("/page/open", content=body, headers={"Content-Type": "application/octet-stream"}).json()

    return open_case


@pytest.fixture
def assess(client):
    return lambda draft, language="en": client.post(f"/page/assess?lang={language}", json=draft).json()


def typed(check, **texts):
    return {"check": check, "fields": {name: {"text": text} for name, text in texts.items()}}


def test_every_example_gives_the_same_line_after_opening_and_saving(client, opened, assess):
    for case in example_cases():
        draft = opened(case)
        assert not any(field["verbatim"] for field in draft["fields"].values())
        saved = tomllib.loads(client.post("/page/save", json=draft).text)
        assert client.post("/v1/run", json=saved).json() == client.post("/v1/run", json=case).json()
        assert assess(draft)["case"] is not None, case


@pytest.mark.parametrize("ending", ["toml", "json"])
def test_what_the_form_cannot_use_is_reported_and_saved_unchanged(client, opened, assess, ending):
    odd = {"leg_size": 9, "脚長 2": [1, "a, b " * 40], "tension": {"file": "a.csv", "the column": 2}}
    case = weld(**odd) | {
        "format": 1,
        "want": {"capacity": "N"},
        "project": {"note": '梁端 50% & <i>\n"x" \\ \x7f', "revisions": [{"revision": "A"}]},
        "comments": {"some.thing": "所見"},
    }
    draft = opened(case)
    assert {name for name, notes in assess(draft)["notes"].items() if "faults" in notes} == set(odd)
    saved = client.post(f"/page/save?ending={ending}", json=draft).text
    assert (tomllib.loads if ending == "toml" else json.loads)(saved) == case


def test_a_bare_ratio_in_a_file_is_shown_in_the_fields_percent(opened):
    draft = opened({"check": "brittle-fracture", "inputs": {"macro_strain": 0.036, "local_strain": "0.2"}})
    assert [field["text"] for field in draft["fields"].values()] == ["3.6", "20"]


def test_a_bare_number_takes_the_unit_shown_and_any_other_keeps_its_own(opened, assess):
    draft = opened(WELD)
    draft["fields"] |= {"leg_size": {"text": "９"}, "weld_length": {"text": "0.25 m"}}
    answer = assess(draft)
    assert json.loads(answer["case"])["inputs"] == WELD["inputs"] | {"leg_size": "９ mm", "weld_length": "0.25 m"}
    assert answer["notes"]["weld_length"]["converted"] == "250 mm"


def test_an_unreadable_history_and_a_value_set_aside_survive_saving(client, opened):
    draft = typed("beam-end-fatigue", rotation_history="0\n#DIV/0!\n0.01")
    draft["fields"]["yield_rotation"] = {"text": "1/200", "aside": True}
    saved = client.post("/page/save", json=draft)
    assert '# yield_rotation = "1/200 rad"' in saved.text
    assert opened(saved.content)["fields"]["rotation_history"]["text"] == "0\n#DIV/0!\n0.01"


def test_choices_come_first_and_select_the_inputs(assess):
    assert assess(typed("beam-end-fatigue"))["main"] == ["method"]
    history, storey = (set(assess(typed("beam-end-fatigue", method=m))["main"]) for m in ("history", "storey-only"))
    assert history - storey == {"rotation_history", "yield_rotation"}
    assert storey - history == {"storey_ductility", "storey_cumulative_ductility", "span_class"}


def test_an_alternative_brings_its_own_inputs(assess):
    direct, by_detail = (
        set(assess(typed("brittle-fracture") | {"chosen": [way, "crack_size"]})["main"])
        for way in ("local_strain", "macro_strain")
    )
    assert direct - by_detail == {"local_strain"}
    assert by_detail - direct >= {"detail", "macro_strain"}
    assert "beam_rotation" not in direct | by_detail


def test_a_chosen_way_that_is_empty_does_not_fall_back_on_another(assess):
    ductilities = {"positive_ductility": "2", "negative_ductility": "2", "cumulative_ductility": "10"}
    draft = typed("beam-end-fatigue", method="peak", detail="scallop", **ductilities)
    assert assess(draft)["verdict"]["state"] == "pass"
    verdict = assess(draft | {"chosen": ["peak_ductility"]})["verdict"]
    assert (verdict["state"], verdict["needed"]) == ("incomplete", ["peak_ductility"])


def test_a_range_and_its_breach_reach_the_field_that_a_quantity_copies(opened, assess):
    answer = assess(opened(weld(leg_size="18 mm")))
    assert answer["verdict"]["state"] == "outside"
    assert [row["range"] for row in answer["notes"]["leg_size"]["margins"]] == ["Tested: from 4.5 mm up to 16 mm"]
    assert answer["notes"]["leg_size"]["breaches"] == ["Outside validity. Tested: from 4.5 mm up to 16 mm"]


@pytest.mark.parametrize(("text", "said"), [("9 kN", "長さを入力"), ("-9", "を満たす必要"), ("九", "数値を入力")])
def test_common_faults_are_worded_in_japanese(assess, text, said):
    assert said in assess(typed("fillet-weld", leg_size=text), "ja")["notes"]["leg_size"]["faults"][0]


@pytest.mark.parametrize(
    ("draft", "field"),
    [
        (typed("fillet-weld", leg_size="9 mmm"), "leg_size"),
        (typed("fillet-weld", leg_size="1,200"), "leg_size"),
        (typed("fillet-weld", leg_size="-9"), "leg_size"),
        (typed("fillet-weld", leg_sise="9"), "leg_sise"),
        (typed("fillet-weld", leg_size="9", penetration="-20"), "penetration"),
        (typed("beam-end-fatigue", rotation_history="0\n\n0.01"), "rotation_history"),
        (typed("beam-end-fatigue", rotation_history="0\n#DIV/0!"), "rotation_history"),
        (typed("beam-end-fatigue", rotation_history="0\t1\n2\t3"), "rotation_history"),
    ],
)
def test_a_fault_reaches_its_field_in_japanese_with_labels_for_names(assess, draft, field):
    answer = assess(draft, "ja")
    assert answer["verdict"]["state"] == "bad"
    for text in answer["notes"][field]["faults"]:
        assert re.search("[ぁ-ん]", text)
        assert not re.search(r"[a-z]{3} [a-z]{3}|[a-z]_[a-z]", text), text


@pytest.mark.parametrize("language", ["en", "ja"])
def test_missing_inputs_are_empty_fields_and_not_faults(assess, language):
    verdict = assess(typed("fillet-weld", leg_size="9"), language)["verdict"]
    assert (verdict["state"], verdict["faults"]) == ("incomplete", [])
    assert "weld_tensile_strength" in verdict["needed"]


def test_the_alternatives_to_a_missing_input_are_given_by_their_labels():
    runner = catalogue().runner("brittle-fracture")
    with pytest.raises(InputError) as refused:
        runner.run(Case("brittle-fracture", {}))
    words = FormWords("ja", "page", ruleset=runner.ruleset)
    text = "\n".join(map(words.fault, refused.value.found))
    assert runner.public["macro_strain"].quantity.label("ja") in text
    assert not re.search("[a-z]_[a-z]", text)


def test_a_malformed_draft_is_refused_in_the_pages_language(client):
    answer = client.post("/page/assess?lang=ja", json={"fields": {}})
    assert (answer.status_code, answer.json()["faults"]) == (422, ["check: 指定が必要です"])


@pytest.mark.parametrize(
    ("text", "columns", "values"),
    [
        ("0\r\n0.01\r\n−0.02\r\n", None, [0, 0.01, -0.02]),
        ("0\t0.01\t-0.02", None, [0, 0.01, -0.02]),
        ("0, 0.01, -0.02", None, [0, 0.01, -0.02]),
        ("0,05\n-0,1", None, [0.05, -0.1]),
        ("0,05", None, [0.05]),
        ("\n回転角 (rad)\n1/100\n0", None, [0.01, 0]),
        ("a\tb\n1\t2\n3\t4", 2, [[1, 2], [3, 4]]),
        ("1,2\n3,4", 2, [[1, 2], [3, 4]]),
    ],
)
def test_a_pasted_history_is_read(text, columns, values):
    assert read_pasted(text, "rad", columns)[0] == values


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("0\n\n0.01", "row 2: the row is empty"),
        ("0\t0.01\n0.1\t0.02", "row 1: expected 1 value"),
        ("#DIV/0!\n0.01", "row 1: the cell holds the error"),
        ("0.0l\n0.01", "row 1"),
        ("0\nnan", "row 2"),
        ("1,200\n5", "two readings"),
        ("rotation (deg)\n1\n2", "the column is headed"),
        ("rotation (×10^-3 rad)\n1\n2", "the column is headed"),
    ],
)
def test_a_doubtful_history_is_refused(text, fault):
    with pytest.raises(InputError, match=fault):
        read_pasted(text, "rad", None)


def test_a_history_too_long_to_compute_here_is_still_saved_whole(client, assess):
    draft = typed("beam-end-fatigue", rotation_history="0.01 " * 25_000)
    assert "has 25000 rows" in assess(draft)["notes"]["rotation_history"]["faults"][0]
    saved = client.post("/page/save?ending=json", json=draft).json()
    assert saved["inputs"]["rotation_history"] == {"values": [0.01] * 25_000, "unit": "rad"}


@pytest.mark.parametrize("ending", ["toml", "json"])
def test_a_chosen_way_that_is_empty_is_still_chosen_after_saving(client, opened, assess, ending):
    draft = opened((ROOT / "examples" / "kobe.toml").read_bytes()) | {"chosen": ["local_strain"]}
    saved = client.post(f"/page/save?ending={ending}", json=draft).content
    verdict = assess(opened(saved))["verdict"]
    assert (verdict["state"], verdict["needed"]) == ("incomplete", ["local_strain"])
    assert client.post("/v1/run", content=saved, headers={"Content-Type": f"application/{ending}"}).status_code == 422


@pytest.mark.parametrize("text", ["７。５", "7..5", "7.5.1", "300x150"])
def test_a_mistyped_number_is_not_called_a_unit(assess, text):
    assert "数値を 1 つだけ" in assess(typed("fillet-weld", leg_size=text), "ja")["notes"]["leg_size"]["faults"][0]


def test_a_paste_is_never_advised_to_change_a_files_setting(assess):
    [fault] = assess(typed("beam-end-fatigue", rotation_history="1,200\n5"))["notes"]["rotation_history"]["faults"]
    assert "two readings" in fault
    assert "decimal =" not in fault


def test_a_fraction_beside_percent_is_the_ratio(assess):
    converted = assess(typed("brittle-fracture", macro_strain="1/200"))["notes"]["macro_strain"]["converted"]
    assert float(converted.strip(" %")) == 0.5


def test_a_wrong_unit_of_a_result_is_marked_at_that_result(opened, assess):
    answer = assess(opened(WELD | {"want": {"capacity": "mm"}}))
    assert "expected a force" in answer["notes"]["want-capacity"]["faults"][0]


def test_a_condition_that_only_demands_an_input_is_no_choice(assess):
    answer = assess(typed("fillet-design"))
    assert "design_resistance" not in [each["name"] for each in answer["alternatives"]]
    assert "grade" in answer["main"]


def upload(client, route, content, ending):
    headers = {"Content-Type": "application/octet-stream"}
    return client.post(f"/page/{route}?lang=ja&ending={ending}", content=content, headers=headers)


@pytest.mark.parametrize(
    ("content", "ending", "said"),
    [
        (b"%PDF\0", ".pdf", "PDF"),
        (b"PK\0", ".XLSX", "ブック"),
        (b"a = ", ".toml", "TOML"),
    ],
)
def test_a_file_that_is_no_case_is_named_for_what_it_is(client, content, ending, said):
    error = upload(client, "open", content, ending).json()["error"]
    assert said in error
    assert not re.search("[a-z]{3} [a-z]{3}", error)


def test_the_largest_history_opens_after_saving(client, opened):
    draft = typed("swdm", stress_history=("\t".join(["-123.45678901234567"] * 6) + "\n") * 20_000)
    saved = client.post("/page/save?ending=json", json=draft).content
    assert len(saved) > 3 * 2**20
    assert opened(saved + b" " * 2**20)["fields"]["stress_history"]["text"].count("\n") == 19_999


def test_a_workbook_becomes_the_text_of_its_sheet(client):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_column(0, 0, ["回転角 (rad)", 0.01, -0.02])
    text = upload(client, "history", content.getvalue(), ".xlsx").text
    assert read_pasted(text, "rad", None) == ([0.01, -0.02], "回転角 (rad)")


def test_every_built_in_check_shares_its_question_with_another_in_both_languages(client):
    english, japanese = (
        [each["question"] for each in client.get(f"/page/checks?lang={lang}").json()] for lang in ("en", "ja")
    )
    assert all(question and english.count(question) > 1 for question in english)
    assert list(map(english.index, english)) == list(map(japanese.index, japanese))


def test_a_code_that_was_not_chosen_shows_its_breach_beside_its_figure(opened, assess):
    answer = assess(opened((ROOT / "examples" / "fillet-design.toml").read_bytes()))
    notes = {result["name"]: result["notes"] for result in answer["verdict"]["results"]}
    assert notes["japan_short_resistance"] == []
    assert "not an EN steel" in notes["en1993_resistance"][0]
    # Each bound of the leg stands once, with its margin.
    assert (answer["notes"]["leg_size"]["ranges"], len(answer["notes"]["leg_size"]["margins"])) == ([], 2)


def test_cracks_at_several_sites_are_no_rivals(opened, assess):
    answer = assess(opened((ROOT / "examples" / "beam-joint.toml").read_bytes()))
    cracks = {"weld_end_crack_length", "root_crack_depth"}
    assert cracks <= {*answer["main"], *answer["optional"]}
    assert all(cracks.isdisjoint(way["rivals"]) for each in answer["alternatives"] for way in each["ways"])
