"""An office's company, approver, logo and template, in every format."""

import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pypdf
import pytest
from command_line import steelclause as command
from PIL import Image
from sheet_tools import printed, squeezed, weld, written
from word_files import word_text

import steelclause
from steelclause.document.office_template import ROOM

ENDINGS = [".html", ".pdf", ".docx"]
EXAMPLES = Path(__file__).parents[2] / "examples"
OFFICE = {"company": "例示構造設計 <b>&", "approver": "A. Prover"}
HIDING = "<style>*{display:none}</style><!-- #hide[ /* <w:vanish/>"


def text_of(result, folder, ending, **options):
    if ending == ".docx":
        return squeezed(word_text(written(result, folder, ending, **options)))
    return printed(result, folder, ending, **options)


def template(folder, source):
    (folder / "office.jinja").write_text(source, encoding="utf-8")
    return folder


def is_text_verified(*arguments):
    return "note: the visible text is " in command("verify", *arguments).out


def case_with_logo(folder, name="logo.png"):
    text = (EXAMPLES / "fillet-weld.toml").read_text().replace("[project]", f'[project]\nlogo = "{name}"')
    (folder / "case.toml").write_text(text)
    return folder / "case.toml"


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_company_and_approver_are_printed(tmp_path, ending):
    text = text_of(weld(), tmp_path, ending, project=OFFICE)
    assert all(squeezed(shown) in text for shown in (*OFFICE.values(), "Approved"))
    assert "Approved" not in text_of(weld(), tmp_path, ending)


def test_a_workbook_has_the_company_and_approver(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(written(weld(), tmp_path, ".xlsx", project=OFFICE)))
    cells = {cell for row in book.worksheets[0].values for cell in row}
    assert {OFFICE["company"], "Approved\nA. Prover"} <= cells


@pytest.mark.parametrize("ending", [*ENDINGS, ".xlsx"])
@pytest.mark.parametrize(("name", "mode"), [("logo.png", "P"), ("ロゴ.jpg", "CMYK")])
def test_a_logo_beside_the_case_is_in_the_file(tmp_path, ending, name, mode):
    Image.new(mode, (123, 45)).save(tmp_path / name)
    output = tmp_path / f"sheet{ending}"
    assert command("sheet", case_with_logo(tmp_path, name), "-o", output).status == 0
    if ending == ".html":
        assert '<img alt="" src="data:image/png;base64,' in output.read_text()
    elif ending == ".pdf":
        assert [picture.image.size for picture in pypdf.PdfReader(output).pages[0].images] == [(123, 45)]
    else:
        archive = zipfile.ZipFile(output)
        assert (123, 45) in [Image.open(archive.open(part)).size for part in archive.namelist() if "/media/" in part]
    if ending != ".xlsx":
        assert is_text_verified(output)


def test_a_part_of_a_submission_names_a_company_that_is_not_the_covers(tmp_path):
    case = (
        (EXAMPLES / "fillet-weld.toml").read_text().replace("[project]", '[project]\ncompany = "Sub"\napprover = "B"')
    )
    (tmp_path / "case.toml").write_text(case)
    (tmp_path / "cover.toml").write_text('[project]\ncompany = "Main"')
    assert command("sheet", tmp_path / "cover.toml", tmp_path / "case.toml", "-o", tmp_path / "all.docx").status == 0
    text = squeezed(word_text((tmp_path / "all.docx").read_bytes()))
    assert text.startswith("Main") and "CompanySub" in text


def test_a_missing_or_damaged_logo_stops_the_sheet_but_not_the_calculation(tmp_path):
    case = case_with_logo(tmp_path)
    assert command("run", case).status == 0
    missing = command("sheet", case, "-o", tmp_path / "sheet.html")
    (tmp_path / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\n cut off")
    damaged = command("sheet", case, "-o", tmp_path / "sheet.html")
    assert (missing.status, damaged.status) == (2, 2) and not (tmp_path / "sheet.html").exists()
    assert "project.logo: logo.png: " in missing.err and "project.logo: logo.png: not a picture" in damaged.err


@pytest.mark.parametrize("ending", ENDINGS)
def test_each_block_is_printed_and_the_sheet_verifies_with_its_template(tmp_path, ending):
    source = "".join(f"{{% block {name} %}}[{name} {{{{ project.number }}}}]{{% endblock %}}\n" for name in ROOM)
    text = text_of(weld(), tmp_path, ending, project={"number": "N7"}, template=template(tmp_path, source))
    # An HTML page has its margins in its stylesheet.
    margins = ("header_left", "header_right", "footer") if ending == ".html" else ()
    assert [name for name in ROOM if f"[{name}N7]" not in text] == list(margins)
    assert is_text_verified(tmp_path / f"sheet{ending}", "--template", tmp_path)
    assert not is_text_verified(tmp_path / f"sheet{ending}")


def test_a_block_can_add_to_the_usual_text(tmp_path):
    folder = template(tmp_path, "{% block signatures %}{{ super() }}Client: {{ language }}{% endblock %}")
    assert "PreparedCheckedCClienten" in text_of(weld(), tmp_path, ".html", project={"checker": "C"}, template=folder)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("filling", ["", HIDING])
def test_no_template_drops_the_verdict_the_breaches_or_the_notice(tmp_path, ending, filling):
    names = [name for name in ROOM if name != "header_right"]
    source = "".join(f"{{% block {name} %}}{{{{ {filling!r}|safe }}}}{{% endblock %}}" for name in names)
    result = weld(skew_angle="30 deg", tension="9000 kN")
    usual, own = (text_of(result, tmp_path, ending, template=folder) for folder in (None, template(tmp_path, source)))
    verdict = re.search("FAIL.*?W1.{60}", usual)[0]
    assert "OUTSIDE" in verdict and verdict in own and usual.count("steelclause") <= own.count("steelclause")
    assert squeezed(filling) in own


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("{% block verdict %}{% endblock %}", "verdict: a template has no such block"),
        ("{% block foter %}{% endblock %}", "did you mean footer"),
        ("Our office", "line 1: this text is in no block"),
        ("\n{% block kind %}{{ {% endblock %}", "line 2: not valid Jinja"),
        ("\n{% block kind %}{{ project.titel }}{% endblock %}", "line 2: .*titel"),
        ("{% block kind %}{{ language.__class__.__mro__ }}{% endblock %}", "a template may not do this"),
        ("{% block kind %}{{ project.clear() }}{% endblock %}", "a template may not do this"),
        ('{% block kind %}{% include "case.toml" %}{% endblock %}', "cannot extend, include or import"),
        ("{% block kind %}{{ 1 / 0 }}{% endblock %}", "could not be filled"),
        ("{% block kind %}{{ self.kind() }}{% endblock %}", "could not be filled"),
        ("{% block preface %}{{ 'a\\n' * 99 }}{% endblock %}", "preface: the block's text is too long"),
    ],
)
def test_a_faulty_template_is_refused_with_its_place(tmp_path, source, cause):
    with pytest.raises(steelclause.InputError, match=f"office.jinja: .*{cause}"):
        weld().write_sheet(tmp_path / "sheet.html", template=template(tmp_path, source))
    assert not (tmp_path / "sheet.html").exists()


def test_the_example_template_works_from_the_command_line_but_not_for_a_workbook(tmp_path):
    def sheet(name, folder):
        return command("sheet", EXAMPLES / "fillet-weld.toml", "-o", tmp_path / name, "--template", folder)

    assert sheet("sheet.html", EXAMPLES / "office").status == 0
    assert "Structural design office" in (tmp_path / "sheet.html").read_text()
    assert "a template applies to" in sheet("sheet.xlsx", EXAMPLES / "office").err
    assert "the folder that holds office.jinja" in sheet("sheet.html", tmp_path).err
