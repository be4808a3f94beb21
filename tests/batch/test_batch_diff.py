import json

import pytest
from batch_projects import FRAME, SCHEDULE, write_frame
from command_line import steelclause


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
    assert (done.status, "203 i: PASS" in done.out, "-> FAIL" in done.out) == (1, True, True)


def test_a_building_is_not_compared_with_a_case(first, request):
    done = steelclause("diff", first, request.config.rootpath / "examples" / "fillet-weld.toml")
    assert (done.status, "give two of one kind" in done.err) == (2, True)
