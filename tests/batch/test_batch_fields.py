import random

import numpy as np
import pytest
from batch_projects import batch, write_project
from command_line import steelclause

from steelclause.batch.staging import KeyedStore
from steelclause.readers import chunks

POINTS = [(1, 1), (1, 2), (12, 1), (12, 2)]
STEPS = 6
PROJECT = 'check = "ductile-damage"\ninputs.metal = "base"\n[field]\nfile = "result.dat"\nstress_unit = "MPa"\n'
STRESSES = np.random.default_rng(4).integers(-60, 60, (STEPS, 4, 6)) + np.array([200.0, 600, 200, 0, 0, 0])
STRAINS = np.cumsum(np.random.default_rng(5).integers(0, 50, (STEPS, 4)), axis=0) / 200


def expected():
    """Each growth of strain, times exp(1.5 T) / 2.55."""
    normal, shear = STRESSES[..., :3], STRESSES[..., 3:]
    mises = np.sqrt(((normal - np.roll(normal, 1, -1)) ** 2).sum(-1) / 2 + 3 * (shear**2).sum(-1))
    damage = (np.diff(STRAINS, axis=0, prepend=0) * np.exp(1.5 * normal.mean(-1) / mises)).sum(0) / 2.55
    return pytest.approx({(str(element), str(point)): d for (element, point), d in zip(POINTS, damage, strict=True)})


def calculix(orientation=""):
    text = ""
    for step in range(STEPS):
        when = f"for set NOTCH and time  0.{step + 1}000000E+00\n\n"
        text += f"\n{'S T E P':>31}       1\n\n\n total force (fx,fy,fz) {when}        1.0E+00  2.0E+00  3.0E+00\n"
        for title, values, tail in (
            ("stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) ", STRESSES[step], orientation),
            ("equivalent plastic strain (elem, integ.pnt.,pe)", STRAINS[step, :, None], ""),
        ):
            text += f"\n {title}{when}"
            for (element, point), row in zip(POINTS, values, strict=True):
                text += f"{element:10}{point:4}" + "".join(f" {value:13.6E}" for value in row) + tail + "\n"
    return text


def long_rows():
    """In no order, and with the shear components in another solver's order."""
    rows = [
        ",".join(map(str, [*POINTS[n], step + 1, *STRESSES[step, n, [0, 1, 2, 3, 5, 4]], STRAINS[step, n]])) + "\n"
        for step in range(STEPS)
        for n in range(4)
    ]
    return ["Element Label,Int Pt,Frame,S11,S22,S33,S12,S23,S13,PEEQ\n", *random.Random(1).sample(rows, len(rows))]


def run(folder, text, *flags, project=PROJECT):
    (folder / "result.dat").write_text(text)
    return batch(write_project(folder, project), *flags)


@pytest.mark.parametrize("text", [calculix(), calculix(" WELD_AXES           "), "".join(long_rows())], ids=range(3))
@pytest.mark.parametrize("chunk", [150, 2**20])
def test_each_integration_point_has_its_damage(tmp_path, monkeypatch, text, chunk):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", chunk)
    monkeypatch.setattr(KeyedStore, "RUN_ROWS", chunk // 20)
    monkeypatch.setattr(KeyedStore, "STRIDE", 2)
    assert run(tmp_path, text).damages == expected()


def test_fortran_drops_the_e_of_a_three_digit_exponent(tmp_path):
    text = calculix().replace(f" {STRESSES[0, 0, 0]:13.6E}", f" {STRESSES[0, 0, 0] / 100:.6f}+002", 1)
    assert run(tmp_path, text).damages == expected()


def test_a_schedule_gives_each_element_its_own_inputs(tmp_path):
    base = run(tmp_path, calculix()).damages
    (tmp_path / "metals.csv").write_text("element,metal\n12,weld\n1,base\n")
    table = '[table]\nfile = "metals.csv"\nkey = "element"\ncolumns.metal = "metal"'
    mixed = run(tmp_path, calculix(), project=PROJECT + table).damages
    assert mixed == pytest.approx({end: d * (2.55 / 2.45 if end[0] == "12" else 1) for end, d in base.items()})


LINES = calculix().splitlines(keepends=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (calculix().replace(f"{STRESSES[0, 0, 1]:13.6E}", "NaN", 1), "line 11, column 4"),
        (calculix()[:-5], f"line {len(LINES)}: the file is cut inside a row"),
        ("".join(LINES[:-1]), "the block has 3 rows, where earlier ones have 4"),
        ("".join(LINES[:-7]), "ends before the plastic strains of time 0.6"),
        (calculix().replace("0.4000000E+00", "0.1000000E+00"), "time runs backwards"),
        (calculix().replace("equivalent plastic strain", "internal energy"), "ask for PEEQ"),
        ("".join(long_rows()).replace("S23", "other"), "no column is headed syz"),
        ("".join([*long_rows(), "1.5,1,1,0,0,0,0,0,0,0\n"]), "line 26, column 1: expected a whole number"),
    ],
    ids=["nan", "cut", "short block", "no block", "backwards", "no strain", "no column", "element"],
)
def test_a_damaged_result_is_refused_with_its_place(tmp_path, text, cause):
    assert cause in run(tmp_path, text).faults[None, None]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(long_rows()[:-1], "where other points have a row"), ([*long_rows(), "1,1,1,9,0,0,0,0,0,0\n"], "different")],
)
def test_a_point_with_a_step_missing_or_repeated_is_an_error_alone(tmp_path, rows, cause):
    result = run(tmp_path, "".join(rows))
    assert [cause in error for error in result.faults.values()] == [True]
    assert len(result.damages) == 3


def test_stresses_need_their_unit(tmp_path):
    assert "stress_unit" in run(tmp_path, calculix(), project=PROJECT.replace('stress_unit = "MPa"', "")).out


def test_the_sheet_of_a_point_can_be_verified_from_the_solver_file(tmp_path):
    run(tmp_path, calculix(), "-o", tmp_path / "report", project=PROJECT + "[report]\nworst = 1")
    (sheet,) = (tmp_path / "report" / "sheets").glob("*.html")
    assert steelclause("verify", sheet, "--inputs", tmp_path).status == 0


def test_total_time_orders_a_table_whose_time_restarts_with_each_step(tmp_path):
    header, *rows = long_rows()
    text = header.replace("Frame", "Total Time").replace("\n", ",Time\n")
    text += "".join(f"{row.strip()},{int(row.split(',')[2]) % 3.5}\n" for row in rows)
    assert run(tmp_path, text).damages == expected()


@pytest.mark.parametrize("name", ["45DEG", "123", "1E2", "_shell_0000000001"])
def test_an_orientation_may_have_any_name(tmp_path, name):
    assert run(tmp_path, calculix(f" {name:20}")).damages == expected()


@pytest.mark.parametrize("marks_steps", [True, False])
@pytest.mark.parametrize("time", ["0.4000000E+00", "0.1300000E+01"])
def test_the_modes_of_a_frequency_step_are_passed_over(tmp_path, marks_steps, time):
    size = len(LINES) // STEPS
    stresses = "".join(LINES[8:14]).replace("0.1000000E+00", time)
    modes = "".join(f"\n     E I G E N V A L U E    N U M B E R {n:5}\n\n{stresses}" for n in (1, 2))
    lines = [*LINES[: 3 * size], modes, *LINES[3 * size :], modes]
    text = "".join(line for line in lines if marks_steps or "S T E P" not in line)
    assert run(tmp_path, text).damages == expected()


def test_the_history_of_a_removed_element_ends_there(tmp_path):
    half = len(LINES) // 2
    text = "".join(LINES[:half] + [line for line in LINES[half:] if line.split()[:1] != ["12"]])
    whole, early = run(tmp_path, calculix()).damages, run(tmp_path, "".join(LINES[:half])).damages
    assert run(tmp_path, text).damages == {end: (early if end[0] == "12" else whole)[end] for end in whole}


def frames():
    """Two steps of the analysis, each with its own increments and clock."""
    for step in range(STEPS):
        yield step, f"Step-{step // 3 + 1}", f"Increment {step % 3 + 1:6}: Step Time = {step % 3 + 1:8.3f}"


def abaqus_csv():
    text = ""
    for names, values in (("S-S11, S-S22, S-S33, S-S12, S-S13, S-S23", STRESSES), ("PEEQ", STRAINS[..., None])):
        for step, name, frame in frames():
            text += f"ODB Name,Step,Frame,Part Instance Name, Element Label,   IntPt,Section Point,   {names}\n"
            for (element, point), row in zip(POINTS, values[step], strict=True):
                text += f'C:/m.odb,{name},{frame},"P-1", {element}, {point},"",{",".join(map(str, row))}\n'
    return text


def abaqus_text():
    text = ""
    for step, name, frame in frames():
        headings = ["Element Label", "Int Pt", "PEEQ", "S.S11", "S.S22", "S.S33", "S.S12", "S.S13", "S.S23"]
        text += f"{'*' * 80}\nField Output Report, written today\n\n   Step: {name}\n   Frame: {frame}\n\n"
        text += "Field Output reported at integration points for part: P-1\n\n"
        text += "".join(f"{heading:>16}" for heading in headings) + f"\n{'':32}{'          @Loc 1' * 7}\n{'-' * 80}\n"
        for n, point in enumerate(POINTS):
            text += "".join(f"{cell:16}" for cell in (*point, STRAINS[step, n], *STRESSES[step, n])) + "\n"
        text += "\n  Minimum   0.\n      At Element   1\n"
    return text


@pytest.mark.parametrize("text", [abaqus_csv(), abaqus_csv().replace(",", ";"), abaqus_text()], ids=range(3))
def test_an_abaqus_report_of_several_steps_is_read(tmp_path, text):
    assert run(tmp_path, text, project=PROJECT + 'duration = "6 s"').damages == expected()


def test_abaqus_instances_that_share_labels_are_not_mixed(tmp_path):
    text = abaqus_csv() + abaqus_csv().replace("P-1", "P-2")
    assert 'instance = "P-1"' in run(tmp_path, text).faults[None, None]
    assert run(tmp_path, text, project=PROJECT + 'instance = "P-2"').damages == expected()
