"""What is particular to the PDF, the notebook display and added sections."""

import datetime
import json
import re
import sys

import pypdfium2
import pytest
from sheet_tools import DATE, pages, weld, written

from steelclause.document.model import Document, Figure, Paragraph, Section, Table
from steelclause.document.pdf import pdf_document
from steelclause.document.plots import Axis, Mark, plot_svg
from steelclause.errors import InputError
from steelclause.records.embedding import PDF_ATTACHMENT
from steelclause.records.record import make_record
from steelclause.reports.sheet.html import html_sheet
from steelclause.reports.sheet.pdf import pdf_sheet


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
    traced = weld()._trace
    plot = plot_svg(Axis("Leg"), Axis("Ratio"), [Mark("line", [6, 9], [1.1, 0.7])])
    extras = [Section("Sweep", [Paragraph("Swept."), Table(("Leg",), [("6 mm",)]), Figure("Ratio by leg", plot)])]
    arguments = traced, make_record(traced, datetime.date(2026, 4, 1))
    page = html_sheet(*arguments, language="en", summary=False, extras=extras)
    text = "".join(pages(pdf_sheet(*arguments, language="en", summary=False, extras=extras)))
    assert all(part in page and part in text for part in ("Sweep", "Swept.", "Ratio by leg"))


def test_a_notebook_shows_the_verdict_without_anchors_that_could_clash():
    fragment = weld(skew_angle="30 deg")._repr_html_()
    assert "OUTSIDE VALIDITY" in fragment
    assert re.findall(r' id="|href="#|<html', fragment) == []
