"""Word files are valid, keep their equations in LibreOffice, and hold users' text as text."""

import datetime
import io
import zipfile
from collections import Counter
from xml.etree import ElementTree

import docx
import pytest
from command_line import steelclause as command
from sheet_tools import DATE, EXAMPLES, example, weld, written
from word_files import M, W, converted, paragraphs, part, schema_errors, word_text

from steelclause.document.boxes import Atom, Fraction, Row
from steelclause.document.model import Document, Math, Paragraph, Section
from steelclause.document.word import word_document

WELD_FILE = next(path for path in EXAMPLES if path.stem == "fillet-weld")
MATHML = "{http://www.w3.org/1998/Math/MathML}"
HOSTILE = '</w:t></w:r><w:fldSimple w:instr="DDE x"/> & ]]> {{ 7*7 }} { INCLUDETEXT "a" } =1+1 髙'
# Each structure of OMML, and what LibreOffice makes of it.
STRUCTURES = {"f": "mfrac", "rad": "msqrt", "sSub": "msub", "sSup": "msup", "sSubSup": "msubsup", "limLow": "munder"}


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("word"), {}
    for path in EXAMPLES:
        for language in ("en", "ja"):
            paths[path.stem, language] = folder / f"{path.stem}-{language}.docx"
            example(path).write_sheet(paths[path.stem, language], language=language, date=DATE)
    return paths


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("name", [path.stem for path in EXAMPLES])
def test_every_example_is_valid_and_its_links_lead_somewhere(sheets, name, language):
    assert schema_errors(sheets[name, language]) == []
    body = part(sheets[name, language].read_bytes())
    bookmarks = {mark.get(f"{W}name") for mark in body.iter(f"{W}bookmarkStart")}
    assert {link.get(f"{W}anchor") for link in body.iter(f"{W}hyperlink")} - {None} <= bookmarks


def _signs(text):
    return "".join(sorted(c for c in text.replace("-", "−") if c.isalnum() or c in "+−×⋅/=<>≤≥%")).replace("ˆ", "")


def _as_written(path):
    return Counter(
        (_signs("".join(equation.itertext())), *(len(equation.findall(f".//{M}{tag}")) for tag in STRUCTURES))
        for equation in part(path.read_bytes()).iter(f"{M}oMath")
    )


def _as_converted(path):
    archive, found = zipfile.ZipFile(path), Counter()
    for name in (name for name in archive.namelist() if name.endswith("/content.xml")):
        content = archive.read(name).decode()
        assert "merror" not in content and "¿" not in content, content
        equation = ElementTree.fromstring(content)[0][0]
        counts = (len(list(equation.iter(f"{MATHML}{tag}"))) for tag in STRUCTURES.values())
        found[_signs("".join(equation.itertext())), *counts] += 1
    return found


def test_libreoffice_keeps_every_symbol_and_structure_of_every_equation(sheets, tmp_path):
    # The languages share their formulas, so the examples take turns.
    paths = [sheets[path.stem, ("en", "ja")[number % 2]] for number, path in enumerate(EXAMPLES)]
    awkward = [Atom("words", 'a" over {b} \\'), Atom("letter", "in"), Atom("unit", "%alpha # $"), Atom("name", "<&>")]
    document = Document("", "en", [Section("", [Paragraph(Math(Row((atom,)))) for atom in awkward])])
    paths.append(tmp_path / "awkward.docx")
    paths[-1].write_bytes(word_document(document, datetime.date.fromisoformat(DATE)))
    for path, result in zip(paths, converted(paths, "odt", tmp_path), strict=True):
        ours, theirs = _as_written(path), _as_converted(result)
        assert ours and (ours - theirs, theirs - ours) == ({}, {}), path.name


def test_a_sheet_has_real_headings_tables_figures_and_page_numbers(sheets):
    opened = docx.Document(sheets["fillet-weld", "en"])
    headings = [paragraph.text for paragraph in opened.paragraphs if paragraph.style.name == "Heading 1"]
    assert headings[:3] == ["Verdict", "Inputs", "Calculation"]
    assert "9 mm" in {
        cell.text.replace("\xa0", " ") for table in opened.tables for row in table.rows for cell in row.cells
    }
    assert len(opened.inline_shapes) == 1
    assert "Hanger plate HP1" in opened.sections[0].header.paragraphs[0].text
    footer = part(sheets["fillet-weld", "en"].read_bytes(), "word/footer.xml")
    assert [field.text.strip() for field in footer.iter(f"{W}instrText")] == ["PAGE", "NUMPAGES"]


@pytest.mark.parametrize(("language", "notice"), [("en", "Edits are not covered"), ("ja", "計算記録の対象外")])
def test_every_page_says_that_the_record_does_not_cover_edits(sheets, language, notice):
    assert notice in paragraphs(sheets["fillet-weld", language].read_bytes(), "word/footer.xml")[-1][1]


def test_users_text_stays_text(tmp_path):
    project = dict.fromkeys(("title", "author", "approver", "company"), HOSTILE) | {"note": "a\x00b\ufffe"}
    content = written(weld(skew_angle="30 deg"), tmp_path, ".docx", project=project, comments={"skew_angle": HOSTILE})
    assert schema_errors(tmp_path / "sheet.docx") == []
    assert sum(HOSTILE in text for _, text in paragraphs(content)) == 5
    assert "a\\x00b\\ufffe" in word_text(content)
    assert not [*part(content).iter(f"{W}fldSimple"), *part(content).iter(f"{W}instrText")]
    assert command("verify", tmp_path / "sheet.docx").status == 0


def test_an_edited_file_is_kept_and_only_its_record_is_verified(tmp_path):
    path = tmp_path / "sheet.docx"
    assert written(weld(), tmp_path, ".docx") == written(weld(), tmp_path, ".docx")
    assert "the visible text is verified" in command("verify", path).out
    edited = docx.Document(path)
    edited.add_paragraph("mine")
    edited.save(path)
    done = command("verify", path)
    assert done.status == 0 and "does not cover edits" in done.out
    weld().write_sheet(path)
    assert [kept.name for kept in tmp_path.glob("*.kept-*")] == ["sheet.kept-1.docx"]


def test_a_damaged_file_or_one_with_no_record_is_refused(tmp_path):
    docx.Document().save(foreign := io.BytesIO())
    for content, cause in ((b"PK mine", "not a Word file"), (foreign.getvalue(), "no audit record")):
        (tmp_path / "a.docx").write_bytes(content)
        done = command("verify", tmp_path / "a.docx")
        assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("sheet", WELD_FILE, "--full"),
        ("sheet", WELD_FILE, "--summary"),
        ("limits", WELD_FILE),
        ("study", WELD_FILE, "--sweep", "leg_size", "--points", "5"),
    ],
    ids=lambda arguments: f"{arguments[0]}{len(arguments)}",
)
def test_each_command_that_writes_a_document_writes_word(tmp_path, arguments):
    assert command(*arguments, "-o", tmp_path / "out.docx", "--lang", "ja").status in (0, 3)
    assert schema_errors(tmp_path / "out.docx") == []
    assert "Hanger plate HP1" in word_text((tmp_path / "out.docx").read_bytes())


def test_a_building_its_revision_and_a_submission_are_written_as_word(tmp_path):
    (tmp_path / "welds.csv").write_text("mark,tension (kN)\nW1,900\nW2,9000\n")
    project = WELD_FILE.read_text().replace('tension = "900 kN"', "")
    project += '[table]\nfile = "welds.csv"\nkey = "mark"\ncolumns = { tension = "tension (kN)" }\n'
    (tmp_path / "project.toml").write_text(project)
    (tmp_path / "later.toml").write_text(WELD_FILE.read_text().replace("900 kN", "950 kN"))
    for _ in range(2):  # the second report replaces the first
        assert command("batch", tmp_path / "project.toml", "-o", tmp_path / "report", "--docx").status == 1
    assert command("sheet", tmp_path / "project.toml", WELD_FILE, "-o", tmp_path / "all.docx").status == 1
    assert command("diff", WELD_FILE, tmp_path / "later.toml", "-o", tmp_path / "revision.docx").status == 1
    files = sorted(tmp_path.rglob("*.docx"))
    assert len(files) == 5 and [error for path in files for error in schema_errors(path)] == []
    for name in ("all.docx", "report/summary.docx"):
        assert "W2" in word_text((tmp_path / name).read_bytes())
        assert "the visible text is verified" in command("verify", tmp_path / name).out


def test_the_halves_of_the_inputs_are_one_table(sheets):
    labels = [[row.cells[1].text for row in table.rows] for table in docx.Document(sheets["tube-member", "en"]).tables]
    assert any("Outside diameter" in column and "Axial compression" in column for column in labels)


def test_a_denominator_that_is_broken_ends_its_first_line_with_the_operator():
    below = Row((Atom("number", "1"), Atom("operator", "+"), Atom("number", "2" * 58)))
    document = Document("T", "en", [Section("S", [Paragraph(Math(Fraction(Atom("number", "3"), below)))])])
    body = part(word_document(document, datetime.date(2026, 4, 1)))
    assert ["".join(line.itertext()).strip("\u200b") for line in body.iter(f"{M}mr")] == ["1+", "2" * 58]
