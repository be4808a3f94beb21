"""The manual's examples run as printed, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from command_line import steelclause

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert (tmp_path / "joint.html").stat().st_size


@pytest.mark.parametrize("page", ["README.md", "docs/cases.md", "docs/quick-start.ja.md"])
def test_the_printed_case_passes(tmp_path, page):
    (tmp_path / "case.toml").write_text(blocks(page, "toml")[0], encoding="utf-8")
    assert "\nPASS (ratio" in steelclause("run", tmp_path / "case.toml").out


def test_the_pack_lesson_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("office").mkdir()
    for block in blocks("docs/packs.md", "toml")[:-1]:
        Path(block.splitlines()[0].removeprefix("# ")).write_text(block, encoding="utf-8")
    for line in blocks("docs/packs.md", "sh")[0].splitlines():
        command, _, target = line.partition(" > ")
        done = steelclause(*shlex.split(command, comments=True)[1:])
        assert done.status == 0, done
        if target:
            Path(target).write_text(done.out, encoding="utf-8")
    assert "design manual, 3rd edition" in Path("plate.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
