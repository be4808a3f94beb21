"""What Windows, its shells and its users do, as far as any system can show it."""

import errno
import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
from command_line import steelclause

from steelclause import InputError, extras
from steelclause.cli import windows
from steelclause.files import open_file

CASE = Path(__file__).parents[1] / "examples" / "fillet-weld.toml"
HISTORY_CASE = """check = "beam-end-fatigue"
[inputs]
method = "history"
yield_rotation = "0.005 rad"
design_strength = "325 MPa"
detail = "scallop"
rotation_history = { file = FILE, unit = "rad" }
"""


@pytest.fixture(autouse=True)
def _in_a_japanese_folder(tmp_path, monkeypatch):
    (tmp_path / "構造 計算").mkdir()
    monkeypatch.chdir(tmp_path / "構造 計算")


def refusing(error):
    def refuse(*_):
        raise error

    return refuse


def history_case(file):
    Path("data").mkdir()
    Path("data", "rot.csv").write_text("0\n0.01\n-0.01\n0\n")
    Path("梁.toml").write_text(HISTORY_CASE.replace("FILE", file), encoding="utf-8")
    return "梁.toml"


def test_wildcards_expand_in_order_and_brackets_are_plain():
    for name in ("梁2.toml", "梁1.toml", "梁[1].toml"):
        Path(name).touch()
    arguments = ["梁?.toml", "梁[1].toml", "梁[1].*", "*.json", "--step", "10%", "./a/"]
    assert list(windows.expanded(arguments)) == ["梁1.toml", "梁2.toml", "梁[1].toml", "梁[1].toml", *arguments[3:]]


def test_a_folder_whose_last_backslash_became_a_quote_is_explained():
    Path("報告 書").mkdir()
    with pytest.raises(InputError, match=r"報告 書: leave out the \\"):
        list(windows.expanded(["-o", '報告 書" --lang ja']))


@pytest.mark.parametrize("file", [r"'data\rot.csv'", r'"data\\rot.csv"'])
def test_a_path_may_have_backslashes(file):
    assert steelclause("run", history_case(file)).status == 0


@pytest.mark.parametrize("file", [r'"data\rot.csv"', r'"C:\Users\rot.csv"'])
def test_a_backslash_that_toml_takes_for_an_escape_is_explained(file):
    done = steelclause("run", history_case(file))
    assert done.status == 2 and "between single quotes" in done.err and "\r" not in done.err


@pytest.mark.parametrize(("encoding", "status"), [("utf-8-sig", 0), ("utf-16", 2)])
def test_the_stream_reads_powershells_utf_8_and_names_any_other_encoding(monkeypatch, encoding, status):
    line = '{"check": "ikeo:eq-6", "inputs": {"element_size": "１ ㎜", "failure_strain": 1}}'
    content = f"{line}\r\n\r\n{line}\r\n".encode(encoding)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(content)))
    done = steelclause("run", "-", "--json")
    assert done.status == status
    assert "send JSON in UTF-8" in done.out.splitlines()[0] if status else len(done.out.splitlines()) == 2


@pytest.mark.parametrize("arguments", [("run", CASE, "--json", "--trace", "--lang", "ja"), ("schema", "fillet-weld")])
def test_printed_json_is_the_same_in_every_code_page(arguments):
    printed = steelclause(*arguments).out
    assert printed.isascii() and not json.dumps(json.loads(printed), ensure_ascii=False).isascii()


def test_a_pipe_gets_utf_8_whatever_the_code_page():
    command = [sys.executable, "-m", "steelclause", "run", CASE, "--lang", "ja"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True)
    assert "検定比" in done.stdout.decode()


def test_a_file_that_another_program_has_open_stays_as_it_is_with_nothing_beside_it(monkeypatch):
    Path("計算書.html").write_text("mine")
    replace, refuse = Path.replace, refusing(PermissionError(errno.EACCES, "Access is denied"))
    monkeypatch.setattr(Path, "replace", lambda old, new: (refuse if new.exists() else replace)(old, new))
    done = steelclause("sheet", CASE, "-o", "計算書.html")
    assert done.status == 2 and "close any program that has it open" in done.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"計算書.html": "mine"}


def test_a_name_that_windows_forbids_is_explained(monkeypatch):
    monkeypatch.setattr(Path, "replace", refusing(OSError(errno.EINVAL, "Invalid argument", "a|b.html")))
    assert "Windows では使えない名前" in steelclause("sheet", CASE, "-o", "a|b.html", "--lang", "ja").err


def test_a_wildcard_that_matches_nothing_is_a_missing_file():
    path = SimpleNamespace(stat=refusing(OSError(errno.EINVAL, "Invalid argument", "*.toml")))
    with pytest.raises(InputError, match="no such file"):
        open_file(path)


def test_a_word_file_does_not_tell_which_system_wrote_it(monkeypatch):
    steelclause("sheet", CASE, "-o", "here.docx")
    monkeypatch.setattr(zipfile, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    steelclause("sheet", CASE, "-o", "windows.docx")
    assert Path("here.docx").read_bytes() == Path("windows.docx").read_bytes()


def test_polars_is_imported_by_no_passing_thread():
    history_case("'data/rot.csv'")
    program = """
import sys, threading, steelclause.readers.chunks
class Watcher:
    def find_spec(name, *_):
        if name.startswith("polars."):
            print(threading.current_thread().name)
sys.meta_path.insert(0, Watcher)
steelclause.readers.chunks.COLUMNAR_FROM_BYTES = 0
steelclause.run_file("梁.toml")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) == {"MainThread"}


def test_the_line_that_installs_an_extra_does_not_begin_with_a_quote():
    assert extras._as_command(PureWindowsPath(r"C:\Program Files\python.exe")) == r'C:\"Program Files\python.exe"'
