"""Remarks that show a case's own values."""

import pytest
from toy_packs import toy

from steelclause import PackError

REMARKS = """
[remark.first]
kind = "warning"
text = "Always."
[remark.wide]
kind = "warning"
leads = true
text = "It is wide."
message = "It is {twice} wide, and {depth} deep."
"""


def bar(folder, more=REMARKS):
    return toy(folder, {"width": "mm", "depth": "mm"}, {"twice": ("mm", "2 * width")}, more=more)


def test_one_case_shows_its_values_and_the_leading_remark_first(tmp_path):
    result = bar(tmp_path).run({"width": "1 cm", "depth": "3 mm"})
    texts = ["It is 20 mm wide, and 3 mm deep.", "Always."]
    assert [remark.text for remark in result.remarks] == texts
    assert [remark["text"] for remark in result.to_dict()["remarks"]] == texts
    assert repr(result).index(texts[0]) < repr(result).index(texts[1])


@pytest.mark.parametrize("inputs", [{"width": "1 cm"}, {"width": {"values": [1, 2], "unit": "mm"}, "depth": "3 mm"}])
def test_the_general_text_serves_where_a_value_is_lacking_or_differs_by_case(tmp_path, inputs):
    assert "It is wide." in [remark.text for remark in bar(tmp_path).run(inputs).remarks]


def test_a_misspelt_blank_is_refused(tmp_path):
    with pytest.raises(PackError, match=r"remark.wide: .*did you mean depth"):
        bar(tmp_path, REMARKS.replace("{depth}", "{dept}"))
