import json
import re
import subprocess
import sys

import pytest

from steelclause.messages import InputError
from steelclause.readers import documents
from steelclause.readers.case_file import case_from_mapping, read_case

CASE = 'check = "fillet-weld"\n[project]\ntitle = "梁端①"\nrevision = 2\n[inputs]\nleg_size = "９ mm"\n'


def refusal(tmp_path, content, name="case.toml"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as caught:
        read_case(path)
    assert all(fault.startswith(str(path)) for fault in caught.value.faults)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_case_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    path = tmp_path / "case.toml"
    path.write_bytes(CASE.replace("\n", ending).encode(encoding))
    case = read_case(path)
    assert (case.check, case.inputs) == ("fillet-weld", {"leg_size": "９ mm"})
    assert case.project == {"title": "梁端①", "revision": "2"}


def test_want_is_a_table_of_units_or_a_list_of_names():
    def want(value):
        return case_from_mapping({"check": "c", "want": value}, name="", folder=None).want

    assert want({"capacity": "kN"}) == {"capacity": "kN"}
    assert want(["capacity"]) == {"capacity": None}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("c.toml", "", "is empty"),
        ("c.toml", b"\x00\x01\x02\x03\x00\x00", "not a text file"),
        ("c.toml", b'check = "a"\n# \x81\xff\x81', "line 2"),
        ("c.toml", 'format = 2\ncheck = "c"', "format: 2 is newer"),
        ("c.toml", 'format = true\ncheck = "c"', "format: expected a whole number"),
        ("c.toml", 'check = "c"\n[inputs]\nleg_size = 9 mm', "in quotes"),
        ("c.toml", 'check = "c"\n[inputs]\nratio = nan', "ratio: expected a finite number"),
        ("c.toml", 'check = "c"\n[table]\nfile = "a.csv"', "steelclause batch"),
        ("c.toml", "a" + ".a" * 50_000 + " = 1", "nested"),
        ("c.toml", "a = " + "[" * 5000 + "]" * 5000, "nested"),
        ("c.json", "[" * 100_000, "nested"),
        ("c.json", "[1]", "expected a table"),
        ("c.json", '{"check": "c", "inputs": {"a": 1, "a": 2}}', "'a' is given twice"),
        ("c.json", '{"check": "c", "inputs": {"h": {"values": [0, NaN]}}}', "h.values: row 2"),
        ("c.json", '{"check": "c", "inputs": {"a": 1e999}}', "a: expected a finite number"),
        ("c.json", '{"check": "c", "inputs": {"a": 1' + "0" * 400 + "}}", "too large"),
        ("c.json", '{"check": "c", "inputs": {"a": 1' + "0" * 9000 + "}}", "too large"),
        ("c.json", '{"check": "c",\n "inputs": }', "line 2, column 12"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_case_file_is_refused_with_its_cause(tmp_path, name, content, cause):
    assert cause in refusal(tmp_path, content, name)


def test_all_faults_of_a_case_come_together(tmp_path):
    case = {"input": {}, "want": 3, "project": {"titel": "x"}, "inputs": {"h": {"file": "gone.csv"}}}
    message = refusal(tmp_path, json.dumps(case), "c.json")
    for cause in (
        "did you mean inputs?",
        "check: is missing",
        "want:",
        "did you mean title?",
        "gone.csv: no such file",
    ):
        assert cause in message


def test_an_oversized_file_is_refused(tmp_path):
    assert "larger than the limit of 16 MB" in refusal(tmp_path, b" " * (documents.MAX_DOCUMENT_BYTES + 1))


def test_a_folder_or_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not a file"):
        read_case(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_case(tmp_path / "gone.toml")


def test_a_case_with_no_folder_may_name_no_file(tmp_path):
    history = tmp_path / "h.csv"
    history.write_text("1\n2\n")
    with pytest.raises(InputError, match="h: a file cannot be named here"):
        case_from_mapping({"check": "c", "inputs": {"h": {"file": str(history)}}}, name="", folder=None)


def test_reading_a_history_needs_no_heavy_library(tmp_path):
    (tmp_path / "h.csv").write_text("time,a (rad)\n0,1\n1,2\n")
    (tmp_path / "c.toml").write_text('check = "c"\ninputs.h = { file = "h.csv" }')
    code = (
        "import sys; from steelclause.readers.case_file import read_case; read_case('c.toml');"
        "print({'polars', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("name", "content", "position"),
    [
        ("c.toml", 'check = "c"\nsize = 9 mm', "2 行目の 10 文字目"),
        ("c.toml", 'check = "c"\nsize = [1,', "2 行目の 11 文字目"),
        ("c.json", '{"check": "c",\n "inputs": }', "2 行目の 12 文字目"),
        ("c.json", '{"check":\n "C:\\x"}', "2 行目の 5 文字目"),
        ("c.json", '{"check": "\\u12"}', "1 行目の 13 文字目"),
    ],
)
def test_a_syntax_error_reads_as_japanese_with_its_position(tmp_path, monkeypatch, name, content, position):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError) as caught:
        read_case(name)
    message = caught.value.in_language("ja")
    assert position in message
    assert not re.search("[a-z]{2} [a-z]{2}", message)
