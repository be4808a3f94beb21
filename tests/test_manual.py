"""The manual's examples run as printed, in PowerShell too, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from command_line import steelclause

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = [path for path in sorted(ROOT.glob("examples/*/*")) if path.suffix in (".c", ".cs", ".mjs", ".html", ".py")]
PROGRAMS = r"(?:steelclause|python|pip|pytest|cd|echo|gcc|node|mcs|mono|\./\w+)\b"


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


def test_the_quick_starts_python_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("joint.toml").write_text(blocks("docs/quick-start.ja.md", "toml")[0], encoding="utf-8")
    exec(blocks("docs/quick-start.ja.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("True 1273.")


def test_the_pack_lesson_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("office").mkdir()
    for block in blocks("docs/packs.md", "toml")[:-1]:
        Path(block.splitlines()[0].removeprefix("# ")).write_text(block, encoding="utf-8")
    for line in blocks("docs/packs.md", "sh")[0].splitlines():
        done = steelclause(*shlex.split(line, comments=True)[1:])
        assert done.status == 0, done
    assert "design manual, 3rd edition" in Path("plate.html").read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """Each link within the project, as its file and its anchor."""
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [(page.parent / target if target else page, anchor) for target, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    assert [target for target, _ in links(page) if not target.exists()] == []
    assert [(target, anchor) for target, anchor in links(page) if anchor and anchor not in anchors(target)] == []


def test_the_readme_leads_to_every_page():
    assert set(ROOT.glob("docs/*.md")) <= {target for target, _ in links(ROOT / "README.md")}


def commands_in(path):
    """The commands in a page or in an example's comments, but for the blocks that have a PowerShell form after them."""
    text = path.read_text(encoding="utf-8")
    yield from re.findall(r"`(steelclause [^`\n]+|python [^`\n]+)`", text)
    if path.suffix != ".md":
        yield from re.findall(r"^(?://|/\*|<!--|#|  ) +((?:steelclause|g?cc|node|mcs) .*?)(?:  | \*/|$)", text, re.M)
    for kind, block in re.findall(r"```(sh|console)\n([^`]*)```(?!\s+In PowerShell)", text):
        yield from re.findall(r"^\$ (.*)", block, re.M) if kind == "console" else block.splitlines()


def serves_in_powershell(command):
    if re.fullmatch(r"pip install [^&]+ && [^&]+", command):  # the README says what to do about its two
        return all(map(serves_in_powershell, command.split(" && ")))
    # PowerShell 5.1 drops the double quotes inside an argument, but not those in a pipe.
    bare = re.sub(r"""^echo '.*' \| |"[^"$`\\]*"|\[(?:--|-o |en\|).*?\]| #.*""", "", command)
    return re.match(PROGRAMS, bare) and not re.search(r"""[<>&;,@$'"\\(){}\[\]]""", bare)


@pytest.mark.parametrize("path", [*PAGES, *EXAMPLES], ids=lambda path: path.name)
def test_the_commands_serve_in_powershell(path):
    commands = [command for command in commands_in(path) if command and "mutate_packs" not in command]  # that forks
    assert [command for command in commands if not serves_in_powershell(command)] == []


@pytest.mark.parametrize(
    "command",
    ["steelclause new x > x.toml", "A=b steelclause run x", "./weld loads=1,2", "curl x", "cd a && pytest", "pip \\"],
)
def test_the_forms_that_powershell_misreads_are_noticed(command):
    assert not serves_in_powershell(command)
