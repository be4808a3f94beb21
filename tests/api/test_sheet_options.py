"""The options with which Python writes a sheet."""

import json

import pytest
from weld_case import WELD

import steelclause

weld = steelclause.check("fillet-weld")


def test_revisions_given_with_the_project_reach_the_sheet_and_its_record():
    project = {"title": "Hall", "revisions": [{"revision": "B", "description": "Longer welds"}]}
    result = weld.run(WELD)
    assert json.loads(result.sheet("json", project=project))["case"]["revisions"] == project["revisions"]
    assert b">Longer welds<" in result.sheet("html", project=project)


def test_an_unknown_language_or_a_path_that_is_none_is_bad_input():
    with pytest.raises(steelclause.InputError, match="language: expected en or ja"):
        steelclause.InputError("a fault").in_language("fr")
    with pytest.raises(steelclause.InputError, match="path of a file"):
        weld.sensitivity(WELD).write_sheet(None)
