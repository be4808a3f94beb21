"""The recipes run as printed, and the commands help with the slips that those jobs invite."""

import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pypdf
import pytest
from command_line import steelclause

from steelclause.extras import require
from steelclause.messages import InputError, suggestion

ROOT = Path(__file__).parents[1]
PAGES = ["recipes.md", "beam-joint.md", "weld-design.md", "sections-and-grades.md"]
PAGE = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in PAGES)


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"```toml\n# (\S+)\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def building(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/building", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(sys, "argv", ["generate.py"])
    runpy.run_path("generate.py", run_name="__main__")


def recipe(number):
    lines = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)[number].splitlines()
    return [steelclause(*shlex.split(line)[1:]) for line in lines]


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def test_the_cold_store_needs_more_energy_at_a_warmer_test():
    study, solved, sheet = recipe(0)
    assert (study.status, solved.status, sheet.status) == (0, 0, 0)
    energies = [float(energy) for energy in re.findall(r"^  -?\d+ °C +([\d.]+) J", study.out, re.MULTILINE)]
    assert len(energies) == 4 and energies == sorted(set(energies))


def test_the_required_energy_comes_with_its_test_temperature():
    assert '"charpy_temperature": {"value": -40.0' in steelclause("run", "cold.toml", "--json").out


def test_the_gable_sheet_is_written_verified_and_compared():
    solved, pdf, workbook, verified, compared = recipe(1)
    assert [done.status for done in (solved, pdf, workbook, verified, compared)] == [3, 3, 3, 0, 0]
    assert "byte for byte" in verified.out
    for command in (["verify", "knee-a.xlsx"], ["diff", "knee-a.xlsx", "knee.toml"]):
        assert "a workbook holds no audit record" in steelclause(*command).err
    assert "is a PDF; expected a case" in steelclause("run", "knee-a.pdf").err


def test_a_pdf_whose_pages_were_changed_is_pointed_out():
    steelclause("sheet", "knee.toml", "-o", "knee.pdf", "--summary")
    writer = pypdf.PdfWriter(clone_from="knee.pdf")
    writer.add_blank_page()
    writer.write("edited.pdf")
    assert "NOT VERIFIED" not in steelclause("verify", "knee.pdf").out
    assert "NOT VERIFIED" in steelclause("verify", "edited.pdf").out


def test_a_summary_with_many_breaches_keeps_to_one_page():
    edit("knee.toml", '"430 N/mm2"', '"400 N/mm2"')
    edit("knee.toml", '"300 N/mm2"', '"235 N/mm2"')
    edit("knee.toml", '"570 N/mm2"', '"490 N/mm2"')
    done = steelclause("sheet", "knee.toml", "-o", "knee.pdf", "--summary", "--lang", "ja")
    assert (done.out.count("  適用範囲外"), len(pypdf.PdfReader("knee.pdf").pages)) == (7, 1)


def test_sheet_names_the_warnings_that_lack_a_comment_and_the_comments_that_lack_a_warning():
    edit("knee.toml", "[comments]", '[comments]\npenetration = "Seen on a macro-etch."')
    *_, unanswered, stray, _ = steelclause("sheet", "knee.toml", "-o", "knee.json").out.splitlines()
    assert unanswered.endswith(": flange_width, flange_thickness, web_thickness, obtuse-penetration-defaulted")
    assert stray == "the comment on penetration matches no warning; did you mean obtuse-penetration-defaulted?"


def test_the_worst_end_of_the_building_passes_without_a_scallop(building):
    (solved,) = recipe(2)
    assert "detail: passes with no-scallop, high-performance" in solved.out
    edit("project.toml", 'method = "history"', 'method = "history"\ndetail = "no-scallop"')
    overruled = steelclause("batch", "project.toml")
    assert overruled.status == 1 and "detail under [inputs] has no effect" in overruled.out
    assert re.search(r"scallop +FAIL \(ratio (\S+)\)", solved.out)[1] in overruled.out
    edit("project.toml", 'detail = "Detail"', "")
    changed = steelclause("batch", "project.toml")
    assert changed.status == 0 and "no effect" not in changed.out


def test_a_project_given_as_a_case_is_one_fault():
    (fault,) = steelclause("run", ROOT / "examples/building/project.toml").err.splitlines()
    assert "steelclause batch" in fault


def test_a_missing_folder_is_named():
    assert "the folder out does not exist" in steelclause("sheet", "knee.toml", "-o", "out/knee.json").err


def test_a_missing_extra_is_installed_into_this_interpreter_with_no_clone():
    with pytest.raises(InputError) as caught:
        require("no_such_module", "pdf", "A PDF")
    assert sys.executable in str(caught.value) and str(caught.value).endswith('-m pip install "steelclause[pdf]"')


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("flange_thickness", "thickness"), ("leg", "leg_size or acute_leg_size"), ("leg_sise", "leg_size"), ("zzz", "")],
)
def test_a_suggestion_goes_by_words_as_well_as_letters(typed, meant):
    names = ["web_thickness", "thickness", "acute_leg_size", "leg_size"]
    assert str(suggestion(typed, names)) == (meant and f"; did you mean {meant}?")


def test_a_starter_says_what_each_choice_means():
    assert re.search(r"#   scallop +スカラップ", steelclause("new", "beam-end-fatigue", "--lang", "ja").out)


def test_the_drawn_beam_has_its_printed_area_and_lighter_rivals():
    (solved,) = recipe(3)
    assert re.search(r"area += 8337\b", steelclause("run", "beam.toml").out)
    passing = re.findall(r"^  (\S+) +[\d.]+ mm²", solved.out, re.MULTILINE)
    assert passing.index("H-400x200x8x13") > 0


def test_the_toughness_for_a_joint_load_is_found():
    (command,) = re.findall(r"^steelclause (solve joint-load.*)$", PAGE, re.MULTILINE)
    assert "fracture_load reaches 2200 kN at charpy_energy" in steelclause(*shlex.split(command)).out


def test_the_girder_passes_with_the_energy_that_it_is_told_to_specify():
    printed = re.findall(r"```sh\n(steelclause run girder.toml.*?)```", PAGE, re.DOTALL)[0]
    failed, study = (steelclause(*shlex.split(line)[1:]) for line in printed.splitlines())
    energy = re.search(r"specify at least (\d+ J)", failed.out)[1]
    edit("girder.toml", "[inputs]", f'[inputs]\ncharpy_energy = "{energy}"')
    assert (failed.status, steelclause("run", "girder.toml").status) == (1, 0)
    energies = [float(energy) for energy in re.findall(r"^  \d+ °C +([\d.]+) J", study.out, re.MULTILINE)]
    assert len(energies) == 3 and energies == sorted(energies, reverse=True)


def test_the_gusset_passes_with_the_next_leg():
    printed = re.findall(r"```sh\n(steelclause run gusset.toml.*?)```", PAGE, re.DOTALL)[0]
    failed, solved, limits = (steelclause(*shlex.split(line)[1:]) for line in printed.splitlines())
    assert (failed.status, solved.status, limits.status) == (1, 0, 0)
    assert re.search(r"\b7\.2\d* mm", solved.out)
    edit("gusset.toml", '"7 mm"', '"8 mm"')
    assert steelclause("run", "gusset.toml").status == 0


def test_the_hanger_has_its_ranges_before_its_leg():
    printed = re.findall(r"```sh\n(steelclause limits hanger.toml.*?)```", PAGE, re.DOTALL)[0]
    limits, solved = (steelclause(*shlex.split(line)[1:]) for line in printed.splitlines())
    assert (limits.status, solved.status) == (0, 0)
    assert "up to 16 mm" in limits.out and "Passes within validity" in solved.out
    edit("hanger.toml", '"japan"', '"aisc360"')
    edit("hanger.toml", "YGW11", "E70XX")
    assert steelclause("limits", "hanger.toml").status == 3
    edit("hanger.toml", '"aisc360"', '["japan", "aisc360"]')
    assert "study --sweep" in steelclause("limits", "hanger.toml").err
