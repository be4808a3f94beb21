"""How values are compared, and what the command writes."""

import datetime
import html
import json
import re

import pytest
from command_line import steelclause

from steelclause.evaluation.runner import catalogue
from steelclause.evidence import sources
from steelclause.evidence.checking import agreement
from steelclause.evidence.files import EvidenceFile
from steelclause.evidence.sources import gather_evidence
from steelclause.messages import InputError, PackError
from steelclause.packs.library import validate
from steelclause.reports.evidence.document import render_report

DATE = datetime.date(2026, 4, 1)
HEADING = {"title": "<b>χ'</b>", "cite": "ikeo:table-5", "check": "ductile-damage", "inputs_are": "printed"}


def evidence(**tables):
    return [validate(EvidenceFile, {"evidence_for": "ikeo", **tables}, "test.toml")]


def one_row(printed, factor=0.4, **row):
    """χ' is 2.55 times the factor: 1.02."""
    values = {"corrected_fracture_parameter": printed, "fracture_parameter": row.pop("uncorrected", "2.55")}
    rows = [{"name": "A", "inputs": {"metal": "base", "mesh_factor": factor}, "printed": values, **row}]
    return evidence(printed=[HEADING | {"tolerance": 0, "rows": rows}])


def states(files):
    return [value.state for value in gather_evidence(catalogue(), files).tables[0].values]


@pytest.mark.parametrize(
    ("ours", "printed", "expected"),
    [
        (3.065, "3.06 kN/mm", "digits"),
        (3.066, "3.06 kN/mm", "tolerance"),
        (3.064, "3.060 kN/mm", "tolerance"),
        (3.091, "3.06 kN/mm", None),
        (-22.5, "22.5 K", None),
        (0.04, "0.0 K", "digits"),
        (0.06, "0.0 K", None),
        (None, "1", None),
        ("fusion-line", "fusion-line", "digits"),
        ("weld-metal", "fusion-line", None),
    ],
)
def test_a_value_matches_by_rounding_or_within_the_tolerance(ours, printed, expected):
    assert agreement(ours, printed, 0.01) == expected


def test_an_explanation_covers_only_the_values_that_it_names():
    files = one_row("1.10", uncorrected="2.70", mismatch="Misprint.", differs=["corrected_fracture_parameter"])
    assert states(files) == ["explained", "unexplained"]


@pytest.mark.parametrize(("factor", "state"), [(0.431, "explained"), (0.45, "unexplained")])
def test_an_explanation_by_other_inputs_must_give_the_printed_value(factor, state):
    assert states(one_row("1.10", mismatch="Misprint.", corrected_inputs={"mesh_factor": factor}))[0] == state


def test_an_explanation_of_a_value_that_matches_is_a_fault():
    files = one_row("1.02", mismatch="Misprint.", differs=["corrected_fracture_parameter"])
    (fault,) = gather_evidence(catalogue(), files).faults
    assert str(fault).endswith("is explained as a mismatch, but matches")


def test_a_row_outside_validity_is_marked_and_titles_stay_text():
    report = gather_evidence(catalogue(), one_row("0.51", factor=0.2))
    assert report.tables[0].rows[0].outside == ("mesh_factor",)
    page = render_report(report, ".html", "en", DATE).decode()
    assert '<span class="alert">Outside</span> α' in page
    assert "<b>χ" not in page and "&lt;b&gt;χ" in page


def test_scatter_is_the_sample_deviation_over_the_mean():
    rows = [{"name": m, "inputs": {"fracture_parameter": 2}, "measured": m} for m in ("2", "4", "6")]
    files = evidence(comparison=[HEADING | {"quantity": "corrected_fracture_parameter", "rows": rows}])
    (scatter,) = (s for source in gather_evidence(catalogue(), files).sources for s in source.comparisons)
    assert (scatter.mean, scatter.variation) == pytest.approx((2, 0.5))


def test_evidence_for_a_clause_that_does_not_exist_is_refused():
    with pytest.raises(PackError, match="ikeo has no such clause"):
        gather_evidence(catalogue(), evidence(quoted=[{"title": "T", "cite": "ikeo:table-99", "text": "T"}]))


@pytest.mark.parametrize(("language", "uncertified"), [("en", "No engineer has"), ("ja", "審査・認証を受けていない")])
def test_the_page_holds_every_reason_erratum_addition_and_equation(evidence_report, language, uncertified):
    page = render_report(evidence_report, ".html", language, DATE).decode()
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    words = html.unescape(page)
    assert uncertified in words[: words.index('id="section-2"')]
    for source in evidence_report.sources:
        texts = [value.explanation for table in source.printed for value in table.values if value.explanation]
        texts += [erratum.used for erratum in source.file.errata.values()]
        texts += [part.text for part in (*source.additions.values(), *source.quoted)]
        assert [text for text in (source.file.source.record, *texts) if text(language) not in words] == []
        assert all(f">{', '.join(equation.numbers)}<" in words for equation in source.file.equation)
    assert page.count("<figure>") == 1 + sum(len(source.comparisons) for source in evidence_report.sources)


def test_the_japanese_pdf_has_a_glyph_for_everything(evidence_report):
    pytest.importorskip("typst")
    assert render_report(evidence_report, ".pdf", "ja", DATE).startswith(b"%PDF")


def test_an_unexplained_mismatch_is_shown_and_gives_status_1(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "built_in_evidence", lambda: one_row("1.10"))
    done = steelclause("evidence", "-o", tmp_path / "report.html")
    assert done.status == 1
    assert "unexplained mismatch: printed 1.10, ours 1.02" in done.err
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "1 UNRESOLVED" in page and '<span class="alert">Unexplained</span>' in page


def test_the_command_and_the_page_word_a_mismatch_in_japanese(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "built_in_evidence", lambda: one_row("1.10"))
    done = steelclause("evidence", "-o", tmp_path / "report.html", "--lang", "ja")
    mismatch = "原因不明の不一致です（記載値 1.10、計算値 1.02）"
    assert mismatch in done.err and mismatch in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert done.out.startswith("記載値 2 個のうち 1 個が一致（不一致は、原因あり 0 個、原因不明 1 個）")


def test_a_bad_row_is_placed_by_its_tables_title_in_each_language():
    rows = [{"name": "A", "inputs": {"metal": "bass"}, "printed": {"fracture_parameter": "2.55"}}]
    table = HEADING | {"title": {"en": "Parameters", "ja": "係数"}, "tolerance": 0, "rows": rows}
    with pytest.raises(InputError, match="ikeo:table-5: Parameters: A: metal") as raised:
        gather_evidence(catalogue(), evidence(printed=[table]))
    assert raised.value.in_language("ja").startswith("ikeo:table-5: 係数: A: metal")


def test_the_json_gives_each_value_with_its_inputs(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "built_in_evidence", lambda: one_row("1.02"))
    assert steelclause("evidence", "-o", tmp_path / "report.json").status == 0
    data = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))
    assert (data["format"], data["counts"]["digits"], data["faults"]) == (1, 2, [])
    (row,) = data["sources"]["ikeo"]["printed"][0]["rows"]
    assert (row["inputs"]["mesh_factor"], row["values"][0]["ours"]) == pytest.approx((0.4, 1.02))


def test_a_pack_that_replaces_a_rule_is_held_against_the_source(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "built_in_evidence", lambda: one_row("1.02"))
    rule = 'symbol = "X"\nlabel = "X"\ncite = "ikeo:eq-17"\nformula = "1.1 * mesh_factor * fracture_parameter"'
    pack = f'format = 1\namends = "ductile-damage"\n[replace.corrected_fracture_parameter]\n{rule}'
    (tmp_path / "office.toml").write_text(pack, encoding="utf-8")
    done = steelclause("evidence", "-o", tmp_path / "report.html", "--pack", tmp_path)
    assert (done.status, "ours 1.122" in done.err) == (1, True)
    assert "office.toml" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_unknown_ending_is_bad_input(tmp_path):
    done = steelclause("evidence", "-o", tmp_path / "report.odt")
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert "use one of .html, .pdf" in done.err
