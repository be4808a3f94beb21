"""Where a PDF's lines and pages may break."""

import datetime

from sheet_tools import pages

from steelclause.document.boxes import Atom, Equation
from steelclause.document.model import Columns, Document, Figure, Heading, Item, Math, Paragraph, Section, Table
from steelclause.document.pdf import pdf_document
from steelclause.document.plots import Axis, Mark, plot_svg


def typeset(*sections, language="en", **fields):
    return pages(pdf_document(Document("Title", language, sections, **fields), datetime.date(2026, 4, 1)))


def test_a_unit_does_not_break_at_its_stroke():
    paragraphs = [Paragraph("あ" * count + "325\u00a0N/mm²") for count in range(45, 60)]
    assert "".join(typeset(Section("S", paragraphs), language="ja")).count("N/mm²") == len(paragraphs)


def test_a_result_stays_on_the_line_of_its_formula():
    sides = (*(Atom("number", "123456789") for _ in range(5)), Atom("result", "42"))
    line = Paragraph(["Since it is so: ", Math(Equation(Atom("name", "u"), sides), display=True)])
    (page,) = typeset(Section("S", [Item("1", "Step", [line], "A clause with a long name", beside=True)]))
    assert "123456789=42" in page.replace(" ", "")


def test_a_heading_and_its_introduction_stay_with_their_figure():
    figure = Figure("Caption", plot_svg(Axis(), Axis(), [Mark("line", [0, 1], [0, 1])], width=320))
    blocks = []
    for count in range(9):
        blocks += [Paragraph("Filler")] * 2 * count + [Heading("Lead"), Paragraph("Introduction"), Paragraph("More")]
        blocks.append(Columns([figure], [Table(["Head"], [["Cell"]] * 20, "w")]))
    for page in typeset(Section("S", blocks)):
        assert page.count("Lead") == page.count("Caption")


def test_the_colophon_never_has_a_page_to_itself():
    for count in range(46, 54):
        blocks = [*[Paragraph("Filler")] * count, Table((), [["Source"]], "w"), Paragraph("Last")]
        assert "Source" in typeset(Section("S", blocks), colophon="Notice")[-1]
