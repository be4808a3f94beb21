"""Word files read back, validated, and converted by LibreOffice."""

import io
import os
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from openxml_audit import OpenXmlValidator

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"


def part(content, name="word/document.xml"):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read(name))


def paragraphs(content, name="word/document.xml"):
    """The style and text of each paragraph."""
    return [
        (paragraph.find(f"{W}pPr/{W}pStyle").get(f"{W}val"), "".join(paragraph.itertext()).strip())
        for paragraph in part(content, name).iter(f"{W}p")
    ]


def word_text(content):
    """All the text of the body, header and footer."""
    parts = (f"word/{name}.xml" for name in ("document", "header", "footer"))
    return "\n".join(text for name in parts for _, text in paragraphs(content, name))


def schema_errors(path):
    return [str(error) for error in OpenXmlValidator().validate(path).errors]


def converted(paths, ending, folder):
    program = shutil.which("soffice")
    if program is None:
        assert not os.environ.get("STEELCLAUSE_REQUIRE_PROGRAMS"), "LibreOffice (soffice) is not installed"
        pytest.skip("LibreOffice (soffice) is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", ending, "--outdir", folder / ending, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=900)
    return [folder / ending / f"{path.stem}.{ending}" for path in paths]
