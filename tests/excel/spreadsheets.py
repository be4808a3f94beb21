"""Workbooks written, edited as a checker would, and recomputed by LibreOffice."""

import io
import os
import re
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest

from steelclause.api.outputs import SheetOptions, render_sheet

PROCESSES = 2
SEARCH_ROWS = 30
_STORED = re.compile(r"(</f>)<v>[^<]*</v>")


def workbook_of(outcome, language="en"):
    return render_sheet(outcome, ".xlsx", SheetOptions.of(language, date="2026-04-01"))


class Values:
    """What a viewer shows. A sheet is read when it is first asked for."""

    def __init__(self, content, *, formulas=False):
        self.book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)
        self.names = self.book.defined_names
        self._rows = {}

    def rows(self, sheet):
        if sheet not in self._rows:
            # A search's late rows are many, and differ by round-off alone.
            count = SEARCH_ROWS if sheet.startswith(("Search", "探索")) else None
            self._rows[sheet] = list(islice(self.book[sheet].iter_rows(values_only=True), count))
        return self._rows[sheet]

    def place(self, name):
        """The sheet, row and column of a name's first cell, counted from 1."""
        sheet, area = next((self.names.get(name) or self.names[f"_{name}"]).destinations)
        column, row, *_ = openpyxl.utils.range_boundaries(area)
        return sheet, row, column

    def __contains__(self, name):
        return name in self.names or f"_{name}" in self.names

    def __getitem__(self, name):
        sheet, row, column = self.place(name)
        return self.rows(sheet)[row - 1][column - 1]

    def beside(self, name, columns):
        sheet, row, column = self.place(name)
        return self.rows(sheet)[row - 1][column - 1 + columns]

    def row_of(self, name):
        sheet, row, _ = self.place(name)
        return self.rows(sheet)[row - 1]

    def texts(self, sheet):
        return [value for row in self.rows(sheet) for value in row if isinstance(value, str)]


def edited(content, changes=None):
    """The workbook with no stored values, and with `changes` typed in: by name, or by name and row of a series."""
    values, edits = Values(content), {}
    for key, value in (changes or {}).items():
        name, offset = key if isinstance(key, tuple) else (key, 0)
        sheet, row, column = values.place(name)
        column = 3 if sheet == values.book.sheetnames[1] else column  # a choice's name is that of its key
        address = f"{openpyxl.utils.get_column_letter(column)}{row + offset}"
        edits.setdefault(f"xl/worksheets/sheet{values.book.sheetnames.index(sheet) + 1}.xml", {})[address] = value
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as target:
        for part in source.namelist():
            text = _STORED.sub(r"\1", source.read(part).decode())
            text = re.sub(r' t="(?:str|b|e)"(><f>)', r"\1", text)
            for address, value in edits.get(part, {}).items():
                text, count = re.subn(rf'<c r="{address}"( s="\d+")[^>]*><v>[^<]*</v></c>', _cell(address, value), text)
                assert count == 1, f"{address} is not a constant"
            target.writestr(part, text)
    return output.getvalue()


def _cell(address, value):
    if value is None:
        return rf'<c r="{address}"\1/>'
    if isinstance(value, str):
        return rf'<c r="{address}"\1 t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return rf'<c r="{address}"\1><v>{value!r}</v></c>'


def recomputed(workbooks, folder: Path, ending="xlsx"):
    """Each workbook as LibreOffice saves or prints it. Each call converts many, since starting it is slow."""
    program = shutil.which("soffice")
    if not program:
        assert not os.environ.get("STEELCLAUSE_REQUIRE_PROGRAMS"), "LibreOffice (soffice) is not installed"
        pytest.skip("LibreOffice (soffice) is not installed")
    paths = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
    for path, content in zip(paths, workbooks, strict=True):
        path.write_bytes(content)

    def convert(share):
        profile = f"-env:UserInstallation={(folder / f'profile{share}').as_uri()}"
        command = [program, profile, "--headless", "--convert-to", ending, "--outdir", folder / "out"]
        subprocess.run([*command, *paths[share::PROCESSES]], check=True, capture_output=True, timeout=900)

    with ThreadPoolExecutor(PROCESSES) as pool:
        list(pool.map(convert, range(min(PROCESSES, len(paths)))))
    return [(folder / "out" / f"{path.stem}.{ending}").read_bytes() for path in paths]
