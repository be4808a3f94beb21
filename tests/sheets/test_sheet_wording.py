"""Units, powers and conditions, as a sheet words them."""

import re

import pytest
from sheet_tools import EXAMPLES, body, example, written

import steelclause
from steelclause.units.unit import parse_unit, printed_unit

BRITTLE = EXAMPLES[0].with_stem("brittle-fracture")


@pytest.mark.parametrize(
    ("unit", "printed"),
    [("MPa^2", "N²/mm⁴"), ("1/MPa", "mm²/N"), ("K/MPa", "K·mm²/N"), ("MPa/K", "N/(K·mm²)"), ("MPa*mm^0.5", "MPa·√mm")],
)
def test_a_japanese_unit_has_newtons_and_millimetres_for_megapascals_and_the_same_size(unit, printed):
    assert printed_unit(parse_unit(unit), "ja") == printed
    assert parse_unit(printed).factor == pytest.approx(parse_unit(unit).factor)
    assert "MPa" in printed_unit(parse_unit(unit), "en")


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_power_in_a_clause_is_raised(tmp_path, language):
    page = body(written(example(BRITTLE), tmp_path, ".html", language=language, full=True))
    assert re.search(r"<msup>(<[^>]*>)*\(σ/σY\)(<[^>]*>)*N<", page)
    assert "a^−m" not in re.sub("<[^>]*>", "", page)


def test_the_japanese_sheet_states_the_condition_of_a_jass_6_scallop_and_reads_its_short_name(tmp_path):
    """Eq. (4.4.2) holds for this detail only where the backing bar has no fillet weld near the scallop."""
    case = tmp_path / "case.toml"
    text = BRITTLE.read_text(encoding="utf-8")
    assert '"jass6-scallop"' in text
    case.write_text(text.replace('"jass6-scallop"', '"JASS 6 準拠スカラップ底"'), encoding="utf-8")
    assert "近傍に裏当て金隅肉溶接なし" in body(written(steelclause.run_file(case), tmp_path, ".html", language="ja"))
