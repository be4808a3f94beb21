import json
import re

import pytest
from batch_projects import FRAME, SCHEDULE, write_frame
from command_line import steelclause

from steelclause.language.tree import SEARCHES


def record(folder, schedule=SCHEDULE):
    folder.mkdir()
    steelclause("batch", write_frame(folder, FRAME, schedule), "-o", folder / "report")
    return folder / "report" / "record.json"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return record(tmp_path_factory.mktemp("diff") / "a")


def changed(a, b):
    return [(c["kind"], c["name"]) for c in json.loads(steelclause("diff", a, b, "--json").out)["changes"]]


def test_members_are_matched_by_key_and_not_by_their_order(first, tmp_path):
    assert changed(first, record(tmp_path / "b", [SCHEDULE[0], *SCHEDULE[:0:-1]])) == [("file", "beams.csv")]
    assert steelclause("diff", first, first).status == 0


def test_only_the_ends_of_a_revised_beam_change(first, tmp_path):
    revised = record(tmp_path / "b", [row.replace("0.008", "0.002") for row in SCHEDULE])
    changes = changed(first, revised)
    assert {("file", "beams.csv"), ("verdict", "203 i"), ("verdict", "203 j"), ("result", "203 i: damage")} <= {
        *changes
    }
    assert all(name.startswith("203 ") for kind, name in changes if kind != "file")
    done = steelclause("diff", first, revised)
    assert (done.status, "2G3 (203) i: PASS" in done.out, "-> FAIL" in done.out) == (1, True, True)


def test_a_building_is_not_compared_with_a_case(first, request):
    done = steelclause("diff", first, request.config.rootpath / "examples" / "fillet-weld.toml")
    assert (done.status, "give two of one kind" in done.err) == (2, True)


@pytest.mark.parametrize("function", [*SEARCHES, "sqrt", "my_root"])
def test_a_building_whose_rules_search_is_compared_within_a_searchs_rounding(first, tmp_path, function):
    content = json.loads(first.read_text(encoding="utf-8"))
    content["rules"] = {"rule.damage": f"2 * {function}(a, b=(0, 1))"}
    (tmp_path / "a.json").write_text(json.dumps(content))
    content["cases"][0]["values"]["damage"] *= 1 + 1e-7
    (tmp_path / "b.json").write_text(json.dumps(content))
    assert bool(changed(tmp_path / "a.json", tmp_path / "b.json")) == (function not in SEARCHES)


def test_batch_verify_and_diff_speak_japanese(first, tmp_path):
    folder = tmp_path / "b"
    revised = record(folder, [row.replace("0.008", "0.002").replace(",301,", ",309,") for row in SCHEDULE])
    for arguments, expected in (
        (["batch", folder / "project.toml"], "部材番号 309 の履歴が rotations.out にありません"),
        (["diff", first, revised], "2G3 (203) i: OK、検定比"),
        (["verify", first, "--inputs", folder], "その影響: 2G3 (203) i"),
    ):
        done = steelclause(*arguments, "--lang", "ja")
        assert expected in done.out + done.err
        assert re.findall(r"\b[a-z]+ [a-z]+ [a-z]+\b", done.out + done.err) == []
