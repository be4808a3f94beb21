"""Ordinary files that could pass for something else: each is read for what it is, or refused with the cause."""

import numpy as np
import openpyxl
import pytest

from steelclause.messages import InputError
from steelclause.readers import chunks
from steelclause.readers.case_file import resolve_files
from steelclause.readers.pasted import read_pasted
from steelclause.readers.schedule import read_schedule


@pytest.fixture
def read(tmp_path):
    def series(content, name="h", **entry):
        (tmp_path / "h.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return resolve_files({name: {"file": "h.txt", **entry}}, tmp_path)[name]

    return series


@pytest.fixture(params=["file", "pasted"])
def values(request, read):
    def of(text, unit, columns=None):
        return (
            read_pasted(text, unit, columns)[0] if request.param == "pasted" else read(text, unit=unit).values.tolist()
        )

    return of


@pytest.mark.parametrize(
    ("heading", "own", "other"),
    [
        ("Strain, mm/mm", "", "%"),
        ("Strain (-)", "", "%"),
        ("microstrain", "µε", "%"),
        ("strain_pct", "%", ""),
        ("ひずみ με", "µε", "%"),
        ("Rotation mrad", "mrad", "rad"),
        ("theta_rad", "rad", "%"),
        ("thetaMrad", "mrad", "rad"),
        ("θy/mrad", "mrad", "rad"),
        ("回転角ｍｒａｄ", "mrad", "rad"),
        ("ROTATION (MRAD)", "mrad", "rad"),
        ("Rotation in deg", "deg", "rad"),
        ("Rotation (mrad) B1", "mrad", "rad"),
        ("Beam 1 mrad", "mrad", "rad"),
        ("rot_rad_J", "rad", "mrad"),
        ("Rotations in mrad\nG1", "mrad", "rad"),
        ("disp_mm", "mm", "rad"),
        ("L_m", "m", "mm"),
        ("force_N", "N", "kN"),
        ("N_kN", "kN", "N"),
        ("M_kN_m", "kN*m", "N*mm"),
        ("stress kgf/cm2", "kgf/cm^2", "MPa"),
        ("σ N/mm²", "MPa", "kPa"),
    ],
)
def test_a_unit_counts_wherever_it_stands_in_a_heading(values, heading, own, other):
    text = f"{heading}\n0.5\n-1.5\n"
    assert values(text, own) == [0.5, -1.5]
    with pytest.raises(InputError, match="the column is headed"):
        values(text, other)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((name, "rad") for name in ("Beam 1 (rad)", "2F rotation (rad)", "1G1", "CM2", "G1_J", "gradient", "角度")),
        *(
            (name, "rad")
            for name in (
                "rotation at 5 % damping",
                "degree of rotation",
                "cycles at 20 mrad",
                "rotation in beam",
                "θ\n(-)",
            )
        ),
        *((name, "kN") for name in ("N", "Axial force N", "軸力N")),
        ("tf", "mm"),
    ],
)
def test_a_symbol_or_a_mark_is_no_unit(values, heading, unit):
    assert values(f"{heading}\n0.5\n-1.5\n", unit) == [0.5, -1.5]


def test_a_unit_among_the_words_needs_no_stating(read):
    series = read("time_ms,theta_mrad\n100,5\n200,-5\n", column="theta")
    assert (series.unit, series.times.tolist()) == ("mrad", [0.1, 0.2])


@pytest.mark.parametrize("above", ["×10^-3", "x10-3", "単位 ×10⁻³ rad", "(1/1000)"])
def test_a_bare_scale_above_the_header_is_refused(read, above):
    with pytest.raises(InputError, match="above it may apply"):
        read(f",{above},\ntime,a (rad),b (rad)\n0,1,2\n1,3,4\n", column="b")


@pytest.mark.parametrize("heading", ["", "θ\n"])
@pytest.mark.parametrize("first", ["n/a", "(0.02)", "O.02", "0.0l", "▲0.02", "0.02*", "NULL", "0.02 mm"])
def test_a_slip_in_the_first_row_is_no_heading(values, heading, first):
    with pytest.raises(InputError, match="expected a number"):
        values(f"{heading}{first}\n0.01\n-0.01\n0.01\n", "rad")


def test_fractions_are_rows(values):
    assert values("θ\n1/100\n-1/50\n0\n", "rad") == [0.01, -0.02, 0]


@pytest.mark.parametrize(
    "header", ["SX SY SZ SXY SYZ SXZ", "S-S11 S-S22 S-S33 S-S12 S-S23 S-S13", "σx σy σz τxy τyz τzx"]
)
def test_stresses_are_taken_by_their_headings(values, read, header):
    text = f"Time {header}\n0 1 2 3 4 6 5\n1 1 2 3 4 6 5\n"
    assert values(text, "MPa", 6) == [[1, 2, 3, 4, 5, 6]] * 2
    assert read(text, columns=header.split()).values.tolist() == [[1, 2, 3, 4, 5, 6]] * 2


@pytest.mark.parametrize("first", ["Time", "Mises", "PEEQ", "a"])
def test_five_stresses_and_another_column_are_refused(first):
    with pytest.raises(InputError, match=r"beside the time|would be read as"):
        read_pasted(f"{first} S11 S22 S33 S12 S13\n0 1 2 3 4 5\n1 1 2 3 4 5", "MPa", 6)


def recorder(responses, rows="1 0.5\n2 -1.5", element="ForceBeamColumn2d", inside=None):
    tags = "".join(f"<ResponseType>{name}</ResponseType>" for name in responses.split())
    tags = f"<{inside}>{tags}</{inside}>" if inside else tags
    time = "<TimeOutput><ResponseType>time</ResponseType></TimeOutput>"
    output = f'<ElementOutput eleType="{element}" eleTag="7">{tags}</ElementOutput>'
    return f"<OpenSees>{time}{output}<Data>\n{rows}\n</Data></OpenSees>\n"


@pytest.mark.parametrize(
    ("text", "unit", "kind"),
    [
        (recorder("thetaP_1"), "rad", "the plastic part"),
        (recorder("theta2P"), "rad", "the plastic part"),
        (recorder("epsP thetaP_1 thetaP_2"), "rad", "the plastic part"),
        (recorder("kappaZ", inside="SectionOutput"), "rad", "a curvature"),
        (recorder("M_1"), "rad", "a force"),
        (recorder("P3", element="ZeroLength"), "rad", "a force"),
        (recorder("eps"), "", "an elongation"),
        (recorder("U", element="Truss"), "%", "an elongation"),
        (recorder("sig11", inside="FiberOutput"), "", "a stress"),
    ],
    ids=range(9),
)
def test_a_response_of_another_kind_is_refused(read, text, unit, kind):
    with pytest.raises(InputError, match=f"is {kind}"):
        read(text, unit=unit)
    assert read(text, unit=unit, check_tags=False).values.tolist() == [0.5, -1.5]


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        (recorder("eps theta1 theta2"), "h", "rad"),
        (recorder("eps11", element="ZeroLength", inside="UniaxialMaterialOutput"), "h", "rad"),
        (recorder("eps", inside="SectionOutput"), "h", ""),
        (recorder("M_2"), "h", "kN*m"),
        (recorder("thetaP_1"), "plastic_rotation", "rad"),
    ],
    ids=range(5),
)
def test_a_response_of_the_right_kind_is_read(read, text, name, unit):
    assert read(text, name, unit=unit).values.tolist() == [0.5, -1.5]


@pytest.mark.parametrize("key", [{"time": False}, {"load_factor": True}])
def test_a_load_factor_may_rise_and_fall(read, key):
    text = recorder("theta_1", "200 1\n515 2\n-285 3\n4 4")
    assert read(text, unit="rad", **key).values.tolist() == [1, 2, 3, 4]
    with pytest.raises(InputError, match="load_factor = true"):
        read(text, unit="rad")


def test_a_node_recorder_may_have_times_without_their_tag(read):
    text = '<OpenSees><NodeOutput nodeTag="2"><ResponseType>D3</ResponseType></NodeOutput><Data>\n1 5\n2 6\n</Data>'
    series = read(text, unit="rad", time=True)
    assert (series.times.tolist(), series.values.tolist()) == ([1, 2], [5, 6])


@pytest.mark.parametrize("text", ["3 -0.018\n4 0.02\n4 0.02\n", "4 -0.03\n2 0.02\n4 0.03\n"])
def test_an_envelope_is_no_history(read, text):
    with pytest.raises(InputError, match="envelope recorder"):
        read(text, time=True)
    assert len(read(text, column=2, rows=3).values) == 3


@pytest.mark.parametrize(
    ("times", "duration", "missing"),
    [
        ([0, 0.5, 1, 1.5, 8, 8.5, 9, 9.5], None, 6),
        ([8, 8.5, 9, 9.5, 10], "10 s", 7.5),
        ([8, 8.5, 9, 9.5, 10], None, 0),
        ([0.05, 0.1, 0.16, 0.21, 0.26], None, 0),
        ([0, 1, 2, 2.1, 2.2, 2.3, 2.4, 2.5, 3.5], None, 0),
        ([0, 0.1, 1.3, 1.7, 9], None, 0),
    ],
    ids=["middle", "start", "late clock", "jitter", "cut back", "peaks"],
)
def test_the_time_that_a_steady_history_skips_is_known(read, times, duration, missing):
    text = "".join(f"{time} 1\n" for time in times)
    assert read(text, time=True, duration=duration).missing_time == pytest.approx(missing)


@pytest.mark.parametrize("separator", ",;\t")
def test_an_empty_column_is_called_empty(read, separator):
    with pytest.raises(InputError, match="the column 'rotation' is empty"):
        read("time,rotation\n0.1,\n0.2,\n0.3,\n".replace(",", separator), column="rotation")


def test_a_stray_byte_in_an_unused_column_is_no_fault(read, monkeypatch):
    monkeypatch.setattr(chunks, "SAMPLE_BYTES", 64)
    rows = b"".join(b"%d,1,a%s\n" % (n, b"\x81" * (n == 250)) for n in range(300))
    assert np.array_equal(read("時刻,回転角,備考\n".encode() + rows, column="回転角").values, np.ones(300))


def workbook(path, rows, change=lambda page: None):
    book = openpyxl.Workbook()
    for row in [["mark", "a", "b"], *rows]:
        book.active.append(row)
    change(book.active)
    book.save(path / "s.xlsx")
    return read_schedule(path / "s.xlsx", ["mark", "a", "b"])


def test_a_japanese_date_format_is_a_date(tmp_path):
    def as_date(page):
        page["B2"].number_format = "0.00"
        page["B2"]._style.numFmtId = 56

    assert "a date" in workbook(tmp_path, [["G1", 46115, 1]], as_date).rows[0][1][1]


def test_a_formatted_empty_cell_does_not_enlarge_the_table(tmp_path):
    schedule = workbook(tmp_path, [["G1", 1, 2]], lambda page: setattr(page["XFD9000"], "number_format", "0.0"))
    assert schedule.rows == [(2, ["G1", "1", "2"])]


def test_the_texts_of_a_workbook_show_their_decimal_mark(tmp_path):
    assert workbook(tmp_path, [["G1", "6,5", 2.5], ["G2", "1.250", 1]]).decimal == ","


@pytest.mark.parametrize(("text", "columns"), [("、", None), (";", None), (",\n,", 6)])
def test_pasted_separators_alone_are_bad_input(text, columns):
    with pytest.raises(InputError, match="no rows of numbers"):
        read_pasted(text, "rad", columns)
