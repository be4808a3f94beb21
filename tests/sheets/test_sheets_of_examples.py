import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from mathml_reader import worked
from sheet_tools import EXAMPLES, body, example, pages, written

import steelclause
from steelclause.document.html import html_page
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.language import tree
from steelclause.reports.sheet.sheet import sheet_document
from steelclause.trace.folding import Folding
from steelclause.trace.trace import trace

RECORD = {"program": {"version": "0"}, "fingerprint": "0" * 64, "date": "2026-04-01"}
each_example = pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)


@cache
def traces(check):
    runner = catalogue().runner(check)
    own = [trace(runner.run(Case(check, case.inputs))) for case in runner.ruleset.examples.values()]
    return own + [example(path)._trace for path in EXAMPLES if f'check = "{check}"' in path.read_text("utf-8")]


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("check", steelclause.checks())
def test_every_typeset_line_gives_its_printed_result_on_a_calculator(check, full):
    for traced in traces(check):
        page = html_page(sheet_document(traced, RECORD, "en", summary=False, full=full))
        parts = re.split(r'id="step-(\d+)"', page[: page.index('id="section-4"')])
        printed = dict(zip(map(int, parts[1::2]), parts[2::2], strict=True))
        for step in traced.steps if full else (each.step for each in Folding(traced).written):
            lines = re.findall(r'<math displaystyle="true">.*?</math>', printed.get(step.number, ""))
            pairs = list(filter(None, map(worked, lines)))
            substituted = [line for line in step.lines if line.numbers and not tree.names_in(line.numbers)]
            assert len(pairs) >= len(substituted), step.name
            is_residual = "apart from round-off" in printed.get(step.number, "")
            for found, shown in pairs:
                assert found == pytest.approx(shown, rel=1.1e-4, abs=1e-3 if is_residual else 1e-12), step.name


@pytest.mark.parametrize("check", steelclause.checks())
def test_the_short_sheet_has_every_number_that_it_puts_in_and_keeps_every_clause_and_mark(check):
    for traced in traces(check):
        folding = Folding(traced)
        written = {each.step.number: each.step for each in folding.written}
        shown = written | {step.number: step for step in traced.steps if step.is_typed}
        for line in (line for step in written.values() for line in step.lines if line.numbers):
            for slot in (part.slot for part in tree.walk(line.numbers) if isinstance(part, tree.Number) and part.slot):
                source, on_page = traced.steps[slot - 1], shown[folding.place(slot)]
                assert np.allclose(on_page.value, source.value, rtol=1e-12, atol=1e-29, equal_nan=True), source.name
        for step in traced.steps:
            on_page = shown[folding.place(step.number)]
            if step.not_from_source or any(line.numbers for line in step.lines if step.origin == "rule"):
                assert set(step.citations) <= set(on_page.citations), step.name
        for each in folding.written:
            in_reason = {name.slot for fact in each.facts or () for name in tree.names_in(fact.condition)}
            assert each.step.number not in in_reason, each.step.name
        assert {breach.step for breach in traced.breaches if breach.step} <= set(shown)


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize(("name", "most"), [("fillet-weld", 2), ("beam-end-fatigue", 3), ("brittle-fracture", 5)])
def test_a_sheet_is_as_short_as_an_engineer_would_write_it(name, most, language, tmp_path):
    assert len(pages(written(example(EXAMPLES[0].with_stem(name)), tmp_path, ".pdf", language=language))) <= most


@each_example
@pytest.mark.parametrize(
    ("language", "form"),
    [("en", {}), ("ja", {"full": True}), ("ja", {"summary": True})],
    ids=["short", "full", "summary"],
)
def test_every_link_resolves_and_nothing_is_fetched_or_run(path, language, form, tmp_path):
    page = written(example(path), tmp_path, ".html", language=language, **form).decode()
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
def test_the_pdf_has_every_step_of_the_html_sheet(name, language, tmp_path):
    result = example(EXAMPLES[0].with_stem(name))
    text = "".join("".join(pages(written(result, tmp_path, ".pdf", language=language))).split())
    results = re.findall('class="result">([^<]+)<', body(written(result, tmp_path, ".html", language=language)))
    assert len(results) > 5
    assert [value for value in results if "".join(value.split()) not in text] == []
