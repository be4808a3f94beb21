"""Sheets made and read back as a reader sees them."""

import html
import re
import unicodedata
from functools import cache
from pathlib import Path

import pypdfium2
from weld_case import WELD

import steelclause

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
DATE = "2026-04-01"


@cache
def example(path):
    return steelclause.run_file(path)


def weld(**changes):
    return steelclause.check("fillet-weld").run(WELD | changes)


def written(result, folder, ending, **options):
    path = folder / f"sheet{ending}"
    result.write_sheet(path, date=DATE, **options)
    return path.read_bytes()


def body(page):
    """A page without its stylesheet and its embedded record."""
    return re.search(r"<main.*</main>", page.decode(), re.DOTALL)[0]


def pages(pdf):
    return [page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(pdf)]


def printed(result, folder, ending, **options):
    """The text of a sheet in either format, with no white space."""
    data = written(result, folder, ending, **options)
    text = "".join(pages(data)) if ending == ".pdf" else html.unescape(re.sub(r"<[^>]*>", "", body(data)))
    return squeezed(text)


def squeezed(text):
    """Also with mathematical italics as plain letters."""
    letters = (unicodedata.normalize("NFKC", c) if ord(c) >= 0x1D400 or c == "ℎ" else c for c in text)
    return "".join("".join(letters).split())
