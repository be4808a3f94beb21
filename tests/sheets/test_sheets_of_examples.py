import re
from xml.etree import ElementTree

import pytest
from mathml_reader import worked
from sheet_tools import EXAMPLES, body, example, pages, written

import steelclause
from steelclause.document.html import html_page
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.language import tree
from steelclause.reports.sheet.sheet import sheet_document
from steelclause.trace.trace import trace

RECORD = {"program": {"version": "0"}, "fingerprint": "0" * 64, "date": "2026-04-01"}
each_example = pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)


def traces(check):
    runner = catalogue().runner(check)
    yield from (trace(runner.run(Case(check, case.inputs))) for case in runner.ruleset.examples.values())
    yield from (example(path)._trace for path in EXAMPLES if f'check = "{check}"' in path.read_text("utf-8"))


@pytest.mark.parametrize("check", steelclause.checks())
def test_every_typeset_line_gives_its_printed_result_on_a_calculator(check):
    for traced in traces(check):
        page = html_page(sheet_document(traced, RECORD, "en", summary=False))
        parts = re.split(r'id="step-(\d+)"', page[: page.index('id="section-4"')])
        printed = dict(zip(map(int, parts[1::2]), parts[2::2], strict=True))
        for step in traced.steps:
            lines = re.findall(r'<math displaystyle="true">.*?</math>', printed.get(step.number, ""))
            pairs = list(filter(None, map(worked, lines)))
            substituted = [line for line in step.lines if line.numbers and not tree.names_in(line.numbers)]
            assert len(pairs) >= len(substituted), step.name
            is_residual = "apart from round-off" in printed.get(step.number, "")
            for found, shown in pairs:
                assert found == pytest.approx(shown, rel=1.1e-4, abs=1e-3 if is_residual else 1e-12), step.name


@each_example
@pytest.mark.parametrize(("language", "summary"), [("en", False), ("ja", False), ("ja", True)])
def test_every_link_resolves_and_nothing_is_fetched_or_run(path, language, summary, tmp_path):
    page = written(example(path), tmp_path, ".html", language=language, summary=summary).decode()
    anchors = re.findall(r' id="([^"]+)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(anchors)
    assert re.findall(r'<script(?! type="application/json")| src=|<link|@import|url\((?!data:|#)', page) == []
    for drawing in re.findall(r"<figure>(.*?)<figcaption>", page, re.DOTALL):
        assert not re.search(r"\d(nan|inf)|[ML -](nan|inf)\b", "".join(re.findall(' d="[^"]*"', drawing)))
        assert ElementTree.fromstring(drawing).tag.endswith("svg")


@each_example
@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_summary_is_one_page_that_gives_the_basis_of_the_verdict(path, language, tmp_path):
    (page,) = pages(written(example(path), tmp_path, ".pdf", language=language, summary=True))
    basis = example(path)._trace.outcome.ruleset.info.basis(language)
    assert "".join(basis.split())[:20] in "".join(page.split())


@pytest.mark.parametrize(
    ("name", "language"), [("brittle-fracture", "ja"), ("tube-hysteresis", "en"), ("ductile-damage", "ja")]
)
def test_the_full_pdf_has_every_step_of_the_html_sheet(name, language, tmp_path):
    result = example(EXAMPLES[0].with_stem(name))
    text = "".join("".join(pages(written(result, tmp_path, ".pdf", language=language))).split())
    results = re.findall('class="result">([^<]+)<', body(written(result, tmp_path, ".html", language=language)))
    assert len(results) > 5
    assert [value for value in results if "".join(value.split()) not in text] == []
