"""What is particular to the PDF, plain text, the notebook display, added sections and chapters."""

import datetime
import json
import re
import sys

import pypdfium2
import pytest
from sheet_tools import DATE, pages, printed, weld, written
from toy_packs import toy

from steelclause.api.outputs import SheetOptions, render_sheet
from steelclause.document.formula_layout import FormulaLayout
from steelclause.document.html import html_page
from steelclause.document.model import Document, Figure, Group, Math, Paragraph, Section, Table
from steelclause.document.pdf import pdf_document
from steelclause.document.plain_text import plain, text_lines
from steelclause.document.plots import Axis, Mark, plot_svg
from steelclause.language.syntax import parse
from steelclause.messages import InputError
from steelclause.records.record import PDF_ATTACHMENT
from steelclause.reports.sheet.context import SheetContext
from steelclause.reports.sheet.sheet import sections


@pytest.mark.parametrize("ending", [".html", ".pdf"])
def test_the_same_case_and_date_give_the_same_bytes(ending, tmp_path):
    assert written(weld(), tmp_path, ending) == written(weld(), tmp_path, ending)


def test_a_pdf_is_archival_holds_its_record_and_heads_every_page(tmp_path):
    project = {"title": "Hanger HP1", "revision": "C"}
    pdf = written(weld(), tmp_path, ".pdf", project=project)
    attachment = pypdfium2.PdfDocument(pdf).get_attachment(0)
    record = written(weld(), tmp_path, ".json", project=project)
    assert (attachment.get_name(), bytes(attachment.get_data())) == (PDF_ATTACHMENT, record)
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf
    texts = pages(pdf)
    for number, text in enumerate(texts, 1):
        for part in ("Hanger HP1", "Rev. C", DATE, f"{number} / {len(texts)}", json.loads(record)["fingerprint"][:16]):
            assert part in text


def test_a_character_with_no_glyph_is_named_with_the_remedy(tmp_path):
    with pytest.raises(InputError, match=r"U\+D55C HANGUL.*STEELCLAUSE_FONTS"):
        written(weld(), tmp_path, ".pdf", project={"note": "한"}, summary=True)
    assert not list(tmp_path.iterdir())


def test_a_character_with_no_glyph_in_a_figure_is_an_error_too():
    figure = Figure("Plot", plot_svg(Axis("한"), Axis(), [Mark("line", [0, 1], [0, 1])]))
    with pytest.raises(InputError, match=r"U\+D55C"):
        pdf_document(Document("Title", "en", [Section("Plots", [figure])]), datetime.date(2026, 4, 1))


def test_a_font_folder_that_is_not_there_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("STEELCLAUSE_FONTS", str(tmp_path / "fonts"))
    with pytest.raises(InputError, match=r"STEELCLAUSE_FONTS.*not a folder"):
        written(weld(), tmp_path, ".pdf")


def test_without_typst_a_pdf_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(InputError, match=r"\[pdf\]"):
        written(weld(), tmp_path, ".pdf")


@pytest.mark.parametrize("summary", [False, True])
def test_text_longer_than_a_page_runs_on_and_is_not_lost(summary, tmp_path):
    long = " ".join(f"w{number}" for number in range(2500))
    options = {"project": {"note": long}, "comments": {"skew_angle": long}, "summary": summary}
    text = " ".join(pages(written(weld(skew_angle="30 deg"), tmp_path, ".pdf", **options)))
    assert len(re.findall(r"\bw\d+", text)) == 5000


def test_added_sections_are_printed_in_both_formats():
    plot = plot_svg(Axis("Leg"), Axis("Ratio"), [Mark("line", [6, 9], [1.1, 0.7])])
    extras = [Section("Sweep", [Paragraph("Swept."), Table(("Leg",), [("6 mm",)]), Figure("Ratio by leg", plot)])]
    page = render_sheet(weld()._outcome, ".html", SheetOptions.of(), extras).decode()
    text = "".join(pages(render_sheet(weld()._outcome, ".pdf", SheetOptions.of(), extras)))
    assert all(part in page and part in text for part in ("Sweep", "Swept.", "Ratio by leg"))


def test_a_notebook_shows_the_verdict_without_anchors_that_could_clash():
    fragment = weld(skew_angle="30 deg")._repr_html_()
    assert "OUTSIDE VALIDITY" in fragment
    assert re.findall(r' id="|href="#|<html', fragment) == []


def test_sheets_with_different_prefixes_share_one_document_and_link_only_to_themselves():
    traced = weld(skew_angle="30 deg")._trace
    chapters = {prefix: list(sections(SheetContext(traced, "en", prefix=prefix))) for prefix in ("G1-", "梁 G2-")}
    for prefix, chapter in chapters.items():
        links = re.findall(r'href="#([^"]*)"', html_page(Document("One", "en", chapter)))
        assert links
        assert all(link.startswith(prefix) for link in links)
    document = Document("Both", "en", [section for chapter in chapters.values() for section in chapter])
    page = html_page(document)
    anchors = re.findall(r' id="([^"]+)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(anchors)
    # typst refuses a link to a label that is missing or stands twice.
    assert "".join(pages(pdf_document(document, datetime.date(2026, 4, 1)))).count("OUTSIDE VALIDITY") == 2


def test_plain_text_has_every_result_of_the_html_sheet():
    parts = list(sections(SheetContext(weld(skew_angle="30 deg")._trace, "ja")))
    text = "\n".join(text_lines(block for section in parts for block in section.blocks))
    results = re.findall('class="result">([^<]+)<', html_page(Document("", "ja", parts)))
    assert len(results) > 5
    assert [value for value in results if f"= {value}" not in text] == []


def test_plain_text_aligns_japanese_columns_and_indents_groups():
    blocks = [Group("溶接", [Table(("項目", "値"), [("S", "9 mm"), ("溶接長さ", "250 mm")])])]
    assert list(text_lines(blocks)) == ["溶接", "  項目      値", "  S         9 mm", "  溶接長さ  250 mm"]


@pytest.mark.parametrize(
    ("formula", "text"),
    [("(1 + 2) / (3 * 4)", "((1 + 2)/(3 × 4))"), ("2 ** (1 + 3)", "2^(1 + 3)"), ("sqrt(1 + 3) * 2", "√(1 + 3) × 2")],
)
def test_a_formula_in_plain_text_keeps_its_grouping(formula, text):
    assert plain(Math(FormulaLayout(weld()._outcome.ruleset, "en").box(parse(formula)))) == text


def test_explain_and_its_faults_can_be_had_in_japanese():
    result = weld(skew_angle="30 deg")
    text = result.explain("capacity", language="ja")
    assert result._outcome.ruleset.entries["capacity"].quantity.label("ja") in text
    assert "適用範囲外" in text
    assert "outside validity" not in text
    with pytest.raises(InputError) as raised:
        result.explain("capasity")
    assert raised.value.in_language("ja") == "capasity は計算結果に含まれていません。capacity の誤りではありませんか"
    with pytest.raises(InputError, match="language: expected en or ja, got 'fr'"):
        result.explain("capacity", language="fr")


def test_a_condition_met_within_round_off_is_not_printed_as_its_opposite(tmp_path):
    half = {"unit": "", "cases": [{"when": "sin(angle) >= 0.5", "formula": "1"}, {"formula": "0"}]}
    check = toy(tmp_path, {"angle": "deg"}, {"half": half})
    met, missed = (printed(check.run({"angle": angle}), tmp_path, ".html") for angle in ("30 deg", "29 deg"))
    assert "sin(30°)≥0.5" in met
    assert "sin(29°)<0.5" in missed
