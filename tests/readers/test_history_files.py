import hashlib
import re

import numpy as np
import openpyxl
import pytest

from steelclause.messages import InputError
from steelclause.readers import chunks
from steelclause.readers.case_file import resolve_files

VALUES = [0.0125, -0.02, 0.0035]
XML = """<?xml version="1.0" encoding="UTF-8"?>
 <OpenSees>
    <TimeOutput><ResponseType>time</ResponseType></TimeOutput>
    <ElementOutput eleTag="7"><ResponseType>eps</ResponseType><ResponseType>theta_1</ResponseType></ElementOutput>
    <Data>
        0.1 9 0.0125 
        0.2 9 -0.02 
        0.3 9 0.0035 
        </Data>
</OpenSees>
"""  # noqa: W291


def read(folder, content, **reference):
    if content is not None:
        (folder / "h.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return resolve_files({"h": {"file": "h.txt", **reference}}, folder)["h"]


@pytest.fixture(params=["numpy", "polars"])
def small_chunks(request, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 300)
    monkeypatch.setattr(chunks, "COLUMNAR_FROM_BYTES", 0 if request.param == "polars" else 10**9)


@pytest.mark.parametrize(
    "content",
    [
        "time (s),θ (rad)\n0.1,0.0125\n0.2,-0.02\n0.3,0.0035\n",
        "time (s),θ (rad)\r\n0.1, 0.0125\r\n0.2, -0.02\r\n0.3, 0.0035",
        "time (s);θ [rad]\n0,1;0,0125\n0,2;-0,02\n0,3;0,0035\n",
        "時刻(s)\tθ（rad）\n０．１\t０．０１２５\n0.2\t−0.02\n0.3\t3.5E-03\n".encode("utf-16"),
        "解析結果\n\n時刻,θ\n(s),(rad)\n0.1,0.0125\n0.2,-0.02\n\n0.3,0.0035\n※ 注記\n".encode("cp932"),
        "# time (s)   θ (rad)\n  0.1   1.25D-02\n  0.2  -0.02\n  0.3   0.0035\n",
        "Run,12\ntime,θ (×10⁻³ rad)\n0.1,12.5\n0.2,-20\n0.3,3.5\n",
        'sep=;\n"time (ms)";"θ (rad)";"note"\n"100";"0.0125";"a;b"\n200;-0.02;\n300;0.0035;c\n',
        "TIME (S),Θ (RAD),\n0.1,0.0125,\n0.2,-0.02,\n0.3,0.0035,\n",
    ],
    ids=range(9),
)
def test_an_ordinary_history_file_reads_as_a_clean_one(tmp_path, content):
    series = read(tmp_path, content, column="θ")
    assert (series.values.tolist(), series.unit) == (VALUES, "rad")
    assert series.times == pytest.approx([0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    "content", ["0.0125\n-0.02\n0.0035", "θ\n0,0125\n-0,02\n0,0035\n\n", "0,0125\n-0,02\n0,0035\n\x1a"]
)
def test_a_single_column_need_not_be_named(tmp_path, content):
    assert read(tmp_path, content, unit="rad").values.tolist() == VALUES


def test_a_series_names_its_file_and_can_be_read_again(tmp_path):
    series = read(tmp_path, XML, column=3, unit="rad")
    assert series.file.sha256 == hashlib.sha256(XML.encode()).hexdigest()
    assert resolve_files({"h": series.reference}, tmp_path)["h"].values.tolist() == VALUES


def test_xml_columns_are_found_by_their_tags(tmp_path):
    series = read(tmp_path, XML, column="7 theta_1", unit="rad")
    assert (series.values.tolist(), series.times.tolist()) == (VALUES, [0.1, 0.2, 0.3])


def test_headings_may_be_numbers(tmp_path):
    assert read(tmp_path, "time,201,202\n0,1,2\n1,3,4\n", column="202").values.tolist() == [2, 4]


def test_several_columns_make_rows_in_the_order_asked(tmp_path):
    series = read(tmp_path, "b (MPa),a (MPa)\n1,2\n3,4\n", columns=["a", "b"])
    assert (series.values.tolist(), series.unit) == ([[2, 1], [4, 3]], "MPa")


def test_a_workbook_cell_that_shows_5_percent_is_5_percent(tmp_path):
    book = openpyxl.Workbook()
    for row in (["strain [%]"], [0.05], [2]):
        book.active.append(row)
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "h.txt")
    series = read(tmp_path, None)
    assert (series.values.tolist(), series.unit) == ([5, 2], "%")


@pytest.mark.parametrize(
    ("content", "reference", "cause"),
    [
        ("0 1 1\n1 nan 2\n2 3 3\n", {}, "line 2, column 2: expected a number, got 'nan'"),
        ("0 -nan(ind) 1\n1 2 2\n2 3 3\n", {}, "line 1, column 2"),
        ("0 1 1\n1 inf 2\n", {}, "line 2, column 2"),
        ("0 1 1\n1 1e999 2\n", {}, "line 2, column 2"),
        ("0 1 1\n1 1_0 2\n", {}, "line 2, column 2"),
        ("t,a\n0,1\n1,\n2,3\n", {}, "line 3, column 2: the cell is empty"),
        ("t,a\n0,#DIV/0!\n1,2\n2,3\n", {}, "line 2, column 2: the cell holds the error #DIV/0!"),
        ("1\n2\n\n3\n", {"column": 1, "time": False}, "line 3, column 1: the row is empty"),
        ("#N/A\n2\n3\n", {"column": 1, "time": False}, "line 1, column 1"),
        ("0 1\n1 2 2\n2 3 3\n3 4 4\n", {}, "line 1, column 3: the row has too few columns"),
        ("0 1 1\n1 2 2\n2 3", {}, "line 3, column 3: the row has too few columns"),
        ("0 1 1\n1 2 2 2\n2 3 3\n", {}, "line 2, column 4: the row has too many columns"),
        ("0 1.23456 1.23456 1.23456 1.23456e-05\n1 2.34567 2.34567 2.34567 2.3", {}, "cut inside its last number"),
        ("0 1\n2 2\n1 3\n", {}, "line 3, column 1: time runs backwards"),
        ("", {}, "line 1: the file is empty"),
        ("time,a\n", {}, "line 1: the file has no rows"),
        ("0\n1\n", {"column": 1}, "line 1: has times only"),
        ("0 1\n1 2\n", {"column": 1}, "column 1 is the time"),
        ("0 1\n1 2\n", {"column": 3}, "there is no column 3"),
        ("0 1\n1 2\n", {"column": "a"}, "no header"),
        ("t,angle\n0,1\n1,2\n", {"column": "angel"}, "did you mean angle?"),
        ("t,a,a\n0,1,1\n1,2,2\n", {"column": "a"}, "columns 2 and 3 are each headed"),
        ("t,a (deg)\n0,1\n1,2\n", {"unit": "rad"}, "the unit is given as 'rad'"),
        ("t,a×10³ (rad)\n0,1\n1,2\n", {}, "the power of ten could multiply"),
        ("t;a\n0;1,200\n1;2,400\n", {}, "line 2, column 2: '1,200' has two readings"),
        ("0 1\n1 2\n2 3\n", {"duration": "10 s"}, "ends at 2 s after 3 rows, but the stated duration is 10 s"),
        ("0 1\n1 2\n2 3\n", {"rows": 4}, "has 3 rows"),
        ("0 1\n1 2\n", {"colum": 2}, "did you mean column?"),
        ("0 1\n1 2\n", {"column": 2.5}, "column: expected string or integer, got 2.5"),
        ("0 1\n1 2\n", {"columns": [2]}, "give column or columns, not both"),
        ("0 1\n1 2\n", {"columns": []}, "columns: is empty"),
        ("0 1\n1 2\n", {"decimal": ";"}, "decimal: expected '.' or ','"),
        ("0 1\n1 2\n", {"duration": 60}, "duration: expected a time"),
        ("0 1\n1 2\n", {"rows": 0}, "rows: expected"),
        (b"0 1\n1 2\n2 \x81\n", {}, "line 3, column 2: expected a number"),
        ("\n" + XML.replace("</TimeOutput>", "</Time>"), {}, "line 4, column 52: is not an OpenSees recorder's XML"),
        (XML.partition("</Data>")[0], {"unit": "mm"}, "ends before </Data>"),
        (XML.replace("9 -0.02", "x -0.02"), {"unit": "mm"}, "line 7, column 2"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_damaged_history_is_refused_with_its_place(tmp_path, content, reference, cause):
    with pytest.raises(InputError) as caught:
        read(tmp_path, content, **{"column": 2, "time": True} | reference)
    assert cause in str(caught.value)
    assert not re.search("[a-z]{2} [a-z]{2}", caught.value.in_language("ja"))


def test_a_stated_duration_allows_for_the_last_step(tmp_path):
    assert len(read(tmp_path, "0.01 1\n0.06 2\n0.11 3\n", time=True, duration="0.15 s").values) == 3


@pytest.mark.parametrize("separator", [" ", ",", "\t", "   "])
def test_chunks_give_the_numbers_that_were_written(tmp_path, small_chunks, separator):
    table = np.random.default_rng(1).normal(size=(80, 4))
    np.savetxt(tmp_path / "h.txt", table, delimiter=separator, fmt="%.17g")
    assert (read(tmp_path, None, columns=[1, 2, 3, 4]).values == table).all()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["150 nan 1", "151 1 1"], "line 151, column 2"),
        (["150 1", "151 1 1 1"], "line 151, column 3: the row has too few"),
        (["150 1 1 inf 150 1 1", "151 1 1"], "line 151, column 4: the row has too many"),
        (["150 1 1", "3 1 1"], "line 152, column 1: time runs backwards"),
    ],
)
def test_a_fault_in_a_later_chunk_keeps_its_line(tmp_path, small_chunks, rows, cause):
    lines = [f"{n} 1 1" for n in range(200)]
    lines[150:152] = rows
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "\n".join(lines) + "\n", column=2, time=True)


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16-le"])
def test_japanese_may_first_appear_far_down_a_file(tmp_path, small_chunks, monkeypatch, encoding):
    monkeypatch.setattr(chunks, "SAMPLE_BYTES", 256)
    content = "".join(f"{n} 1\n" for n in range(200)) + "200 １２\n※ 解析はここまで\n"
    assert read(tmp_path, content.encode(encoding), time=True).values.tolist() == [1] * 200 + [12]


@pytest.mark.parametrize("heading", ["MZ", "BM1", "ID3"])
def test_a_table_may_begin_as_a_binary_format_does(tmp_path, heading):
    assert read(tmp_path, f"{heading} (kN)\n1\n2\n", column=heading).values.tolist() == [1, 2]
