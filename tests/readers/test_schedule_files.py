import openpyxl
import pytest
import xlsxwriter

from steelclause.messages import InputError
from steelclause.readers.cells import key_text, number_text
from steelclause.readers.headings import column_unit, read_heading
from steelclause.readers.schedule import read_schedule

WANTED = ["要素番号", "スパン L(mm)", "θy(rad)"]
CLEAN = [("1201", 6400, 0.0065), ("202", 4000, 0.004)]


def members(path):
    schedule = read_schedule(path, WANTED)
    assert not schedule.faults
    key, *numbers = schedule.columns
    units = [column_unit(schedule.headings[column], None) for column in numbers]
    assert [unit for unit, _ in units] == ["mm", "rad"]
    return [
        (
            key_text(cells[key]),
            *(
                float(f"{number_text(cells[column], schedule.decimal)}e{power}")
                for column, (_, power) in zip(numbers, units, strict=True)
            ),
        )
        for _, cells in schedule.rows
    ]


def saved(folder, text, encoding="utf-8"):
    (folder / "s.csv").write_bytes(text.encode(encoding))
    return folder / "s.csv"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "要素番号,スパン L(mm),θy(rad)\r\n1201,6400,0.0065\r\n202,4000,0.004\r\n",
        "θy [rad]\t要素番号\tｽﾊﾟﾝ Ｌ（ｍｍ）\n０．００６５\t１２０１\t６４００\n0.004\t202.0\t4000",
        "要素番号;スパン L(mm);θy(rad)\n1201;6400;0,0065\n202;4 000;0,004\n",
        '要素番号,"スパン\nL(mm)",θy(rad)\n"1,201","6,400",0.0065\n202,="4000",\'0.004\n',
        "大梁リスト,,\n,,\n要素番号,スパン L,θy\n,(mm),(×10^-3 rad)\n"
        "1201,6400,6.5\n,,\n202,4000,4\n\n※ 床の効果は無視。,,\n",
        "要素番号,スパン L,θy\n単位,mm,1/1000 rad\n1201,6400,6.5\n要素番号,スパン L,θy\n202,4000,4\n合計,10400,\n",
        "要素番号,スパン,θy\n,L,\n,mm,rad\n1201,6400,0.0065\n202,4000,0.004\n",
    ],
    ids=range(7),
)
def test_an_ordinary_schedule_reads_as_a_clean_one(tmp_path, text, encoding):
    assert members(saved(tmp_path, text, encoding)) == CLEAN


def test_a_workbook_is_searched_for_the_sheet_and_its_merged_cells_are_filled(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        book.add_worksheet("表紙").write("B2", "例題")
        page = book.add_worksheet("大梁")
        page.merge_range("B1:D1", "大梁リスト")
        page.merge_range("B3:B4", "要素番号")
        page.write_row("C3", ["スパン\nL", "θy"])
        page.write_row("C4", ["(mm)", "(×10⁻³ rad)"])
        page.write_column("B5", [1201, "２０２"])
        page.merge_range("C5:C6", 6400)
        page.write_formula("D5", "=13/2", None, 6.5)
        page.write_string("D6", "4")
        page.merge_range("B8:D8", "全断面有効とする")
    assert members(tmp_path / "s.xlsx") == [("1201", 6400, 0.0065), ("202", 6400, 0.004)]


def test_two_sheets_with_the_headings_must_be_chosen_between(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        for name in ("X", "Y"):
            page = book.add_worksheet(name)
            page.write_row("A1", WANTED)
            page.write_row("A2", [name, 1, 1])
    with pytest.raises(InputError, match="the sheets X, Y each have these headings"):
        read_schedule(tmp_path / "s.xlsx", WANTED)
    assert read_schedule(tmp_path / "s.xlsx", WANTED, "Y").rows[0][1][0] == "Y"


@pytest.mark.parametrize(("value", "cause"), [("#DIV/0!", "the error #DIV/0!"), ("=1/200", "no stored value")])
def test_an_error_or_an_uncomputed_formula_is_no_blank(tmp_path, value, cause):
    book = openpyxl.Workbook()
    book.active.append(WANTED)
    book.active.append([1, 6400, value])
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(InputError, match=cause):
        members(tmp_path / "s.xlsx")


def test_the_zero_that_a_writer_stores_for_an_uncomputed_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        page = book.add_worksheet()
        page.write_row("A1", WANTED)
        page.write_row("A2", [1, 6400, "=1/200"])
    with pytest.raises(InputError, match="no stored value"):
        members(tmp_path / "s.xlsx")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "has a header but no rows"),
        ('1,"6,400",1\n', "'6,400' has two readings"),
        ('1,"6400,1\n2,4000,1\n', "line 2: a quotation mark"),
    ],
)
def test_an_ambiguous_schedule_is_refused_with_its_cause(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        members(saved(tmp_path, ",".join(WANTED) + "\n" + rows))


def test_a_row_whose_cells_have_shifted_is_marked_alone(tmp_path):
    schedule = read_schedule(saved(tmp_path, ",".join(WANTED) + "\n1,6,400,1\n2,1,1\n3,1,1\n4,1\n"), WANTED)
    assert list(schedule.faults) == [2, 5]


def test_a_damaged_workbook_is_refused(tmp_path):
    (tmp_path / "s.xlsx").write_bytes(b"PK\x03\x04 and then nothing")
    with pytest.raises(InputError, match="not a readable xlsx workbook"):
        read_schedule(tmp_path / "s.xlsx", WANTED)


@pytest.mark.parametrize(
    ("heading", "unit", "power"),
    [
        ("Ix(×10⁴ mm⁴)", "mm^4", 4),
        ("θy (x10-3rad)", "rad", -3),
        ("θy [1e-3 rad]", "rad", -3),
        ("P (×1000 kN)", "kN", 3),
        ("ε (×10⁻⁶)", "", -6),
        ("速度 (1/s)", "1/s", 0),
        ("θy(正)", "", 0),
    ],
)
def test_a_heading_gives_its_unit_and_power_of_ten(heading, unit, power):
    assert column_unit(read_heading(heading), None) == (unit, power)


@pytest.mark.parametrize("heading", ["θy×10³ (rad)", "Ix (×104 mm4)", "θy x1000"])
def test_a_power_of_ten_with_two_readings_is_refused(heading):
    with pytest.raises(InputError, match="10\\^-3"):
        column_unit(read_heading(heading), None)


def test_a_member_whose_cells_are_all_alike_is_no_footnote(tmp_path):
    assert members(saved(tmp_path, ",".join(WANTED) + "\n2,2,2\n")) == [("2", 2, 2)]


def test_a_comma_in_a_remark_does_not_make_thousands_into_decimals(tmp_path):
    with pytest.raises(InputError, match="'6,400' has two readings"):
        members(saved(tmp_path, "\t".join(WANTED) + "\t注\n1\t6,400\t1\t1,2\n"))


def test_the_first_member_is_never_taken_for_a_header(tmp_path):
    with pytest.raises(InputError, match="has no header"):
        read_schedule(saved(tmp_path, "A,6400\nB,4000\n"), [1, 2])


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("要素番号,θy(rad),スパン L(mm),備考\n1,1,6,400,\n2,1,4,000,\n", [2, 3]),
        ("要素番号,θy(rad),スパン L(mm),備考\n1,1,6400,,\n2,1,4000,,\n", []),
        ('要素番号 "スパン L(mm)" θy(rad) a b\n1 0.005 3 4\n2 0.005 3 4\n3 6400 0.005 3 4\n', [2, 3]),
    ],
    ids=["thousands", "last comma", "spaces"],
)
def test_cells_that_may_have_shifted_are_marked_though_most_rows_are_alike(tmp_path, text, lines):
    assert list(read_schedule(saved(tmp_path, text), WANTED).faults) == lines


@pytest.mark.parametrize(
    "second",
    ["要素番号,スパン L,θy\n,m,rad", "要素番号,スパン L(m),θy(rad)", "θy,要素番号,スパン L", ",(mm),(×10^-3 rad)"],
    ids=range(4),
)
def test_a_second_table_is_never_read_with_the_headings_of_the_first(tmp_path, second):
    with pytest.raises(InputError, match=r"line [45]: begins another table"):
        members(saved(tmp_path, f"要素番号,スパン L,θy\n,mm,rad\n1,6400,0.0065\n{second}\n2,4,4\n"))


def test_a_repeated_header_may_differ_in_columns_that_are_not_used(tmp_path):
    header = ",".join(WANTED)
    assert members(saved(tmp_path, f"{header},X\n1201,6400,0.0065,\n{header},Y\n202,4000,0.004,\n")) == CLEAN


@pytest.mark.parametrize("rest", ["1;6,4", "0,005;1\n2;6400;0.0045;1"], ids=["unused column", "both marks"])
def test_a_point_may_mark_thousands_in_a_file_with_decimal_commas(tmp_path, rest):
    with pytest.raises(InputError, match=r"'6\.400' has two readings"):
        members(saved(tmp_path, ";".join(WANTED) + f";階高\n1;6.400;{rest}\n"))


@pytest.mark.parametrize(("above", "heading"), [(",(×10^-3)", "b (rad)"), (",strain (%)", "b"), ("strain (%),", "b")])
def test_a_scale_above_the_header_is_not_passed_over_as_a_title(tmp_path, above, heading):
    schedule = read_schedule(saved(tmp_path, f",{above}\nkey,a,{heading}\n1,2,3\n"), ["key", "b"])
    with pytest.raises(InputError, match="above it may apply"):
        column_unit(schedule.headings[2], None)


def test_a_percentage_in_a_heading_is_never_read_as_a_pure_number():
    assert column_unit(read_heading("歪％"), None) == column_unit(read_heading("strain, %"), None) == ("%", 0)
    with pytest.raises(InputError, match="cannot read the unit"):
        column_unit(read_heading("strain (pct)"), None)


def test_a_total_is_told_from_a_member_by_its_key(tmp_path):
    rows = "sum,1201,6400,0.0065\n2F,202,4000,0.004\n2F,小計,10400,\n合計,,10400,\n"
    assert members(saved(tmp_path, f"棟,{','.join(WANTED)}\n{rows}")) == CLEAN
