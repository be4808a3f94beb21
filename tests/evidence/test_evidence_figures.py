"""The built-in rules against their sources."""

import re
import statistics
from pathlib import Path

import pytest

import steelclause
from steelclause.evidence.checking import STATES
from steelclause.evidence.sources import tally

DOCS = (Path(__file__).parents[2] / "docs" / "evidence.md").read_text(encoding="utf-8")


def scatter_of(report, title):
    (found,) = (s for source in report.sources for s in source.comparisons if s.table.title.en == title)
    return found


def test_every_printed_value_matches_or_is_explained_and_no_explanation_is_stale(evidence_report):
    assert evidence_report.faults == []
    assert sum(bool(source.printed) for source in evidence_report.sources) == 5


def test_every_explanation_names_an_erratum_of_its_source_in_both_languages(evidence_report):
    for source in evidence_report.sources:
        for reason in (value.explanation for table in source.printed for value in table.values if value.explanation):
            named = re.findall(r"\bE\d+", reason.en)
            assert named and set(named) <= set(source.file.errata), reason.en
            assert all(name in reason.ja for name in named)


def test_a_table_that_rests_on_assumed_or_fitted_inputs_says_which(evidence_report):
    for source in evidence_report.sources:
        for part in (*source.printed, *source.comparisons):
            assert part.table.inputs_are == "printed" or (part.table.note and part.table.note.ja), part.table.title.en


def test_every_equation_that_became_a_rule_is_cited_by_one(evidence_report):
    for source in evidence_report.sources:
        for equation in source.file.equation:
            if equation.status in ("rule", "same"):
                assert f"{source.key}:{equation.clause}" in evidence_report.uses, (source.key, equation.numbers)


# Shiraga's statistics of measured over predicted: count, mean, coefficient of variation, and range where he gives it.
@pytest.mark.parametrize(
    ("title", "count", "mean", "variation", "spread"),
    [
        ("T-joint models at yield", 13, 1.18, 0.09, None),
        ("T-joint models at their greatest load", 13, 1.36, 0.11, None),
        ("T-joint tests: base metal, penetration ignored", 11, 1.66, 0.22, (1.15, 2.25)),
        ("T-joint tests: base metal, with penetration", 11, 1.48, 0.17, (1.09, 1.85)),
        ("T-joint tests: weld metal, with penetration", 11, 1.22, 0.07, (1.09, 1.35)),
        ("T-joint tests: Eq. 2-28", 11, 1.40, 0.16, None),
        ("T-joint tests: Eq. 2-29", 11, 1.17, 0.11, None),
        ("T-joint tests: Eq. 2-30", 11, 1.25, 0.09, None),
        ("T-joint tests: Eq. 2-31", 11, 1.66, 0.23, None),
        ("Skewed models at yield: the obtuse bead", 36, 1.07, 0.07, (0.93, 1.29)),
        ("Skewed tests: base metal, the obtuse bead", 19, 1.17, 0.08, (0.98, 1.30)),
        ("Skewed tests: weld metal, the obtuse bead", 19, 1.03, 0.09, (0.85, 1.24)),
        ("Beam-end tests: penetration ignored", 6, 1.32, 0.13, (1.09, 1.57)),
        ("Beam-end tests: with penetration", 6, 1.14, 0.09, (0.97, 1.29)),
    ],
)
def test_the_statistics_are_shiragas_to_a_hundredth(evidence_report, title, count, mean, variation, spread):
    scatter = scatter_of(evidence_report, title)
    assert (scatter.table.reported.mean, scatter.table.reported.variation) == (mean, variation)
    assert (len(scatter.points), scatter.mean, scatter.variation) == pytest.approx((count, mean, variation), abs=0.01)
    assert spread is None or (min(scatter.ratios), max(scatter.ratios)) == pytest.approx(spread, abs=0.01)


def test_the_three_gable_fractures_give_shiragas_statistics(evidence_report):
    upper = next(t for t in evidence_report.tables if t.table.title.en == "Gable connections: upper flange")
    (row,) = (checked.row for checked in upper.rows if checked.row.name == "G12M5-75, p > 0")
    result = steelclause.check("gable-connection").run(upper.table.inputs | row.inputs)
    lower = scatter_of(evidence_report, "Gable tests that broke at the lower flange's weld")
    ratios = [*lower.ratios, 297 / result.value("upper_moment_capacity", "kN*m")]
    mean = statistics.fmean(ratios)
    assert (mean, statistics.stdev(ratios) / mean) == pytest.approx((1.24, 0.13), abs=0.01)


def test_the_median_requirement_of_shimanukis_joints_is_20_joules(evidence_report):
    joints = next(table for table in evidence_report.tables if table.table.cite == "shimanuki:table-6-4-1")
    required = [value.ours for value in joints.values if value.quantity == "required_charpy"]
    assert (len(required), statistics.median(required)) == pytest.approx((11, 20), abs=0.5)


def test_every_tube_cracks_later_than_predicted_and_absorbs_more(evidence_report):
    travel = scatter_of(evidence_report, "Axial strain travelled up to the crack")
    assert travel.ratios == pytest.approx([1] * 10, abs=0.05)
    damage = scatter_of(evidence_report, "Reciprocal of the damage at the observed crack")
    expected = [9.45, 8.07, 5.42, 5.69, 5.69, 4.06, 2.26, 2.26, 3.13, 3.13]
    assert [point.predicted for point in damage.points] == pytest.approx(expected, abs=0.006)
    first, *others = scatter_of(evidence_report, "Energy absorbed up to the crack, against model M6").ratios
    assert (first, min(others), max(others)) == pytest.approx((1.73, 1.09, 1.54), abs=0.006)


def test_the_counts_in_the_manual_are_current(evidence_report):
    def cells(tables):
        counts = tally(tables)
        return " | ".join(str(count) for count in (counts.total(), *(counts[state] for state in STATES)))

    counts = tally(evidence_report.tables)
    assert f"{counts['digits'] + counts['tolerance']} of {counts.total()} printed values match" in DOCS
    assert f"| All | {cells(evidence_report.tables)} |" in DOCS
    for source in (source for source in evidence_report.sources if source.printed):
        assert f"| {source.file.source.short.en} | {cells(source.printed)} | {len(source.file.errata)} |" in DOCS
    for basis in ("printed", "assumed", "fitted"):
        tables = [checked for checked in evidence_report.tables if checked.table.inputs_are == basis]
        assert re.search(rf"^\| `{basis}` \|[^|]+\| {re.escape(cells(tables))} \|$", DOCS, re.MULTILINE), basis
    assert ", ".join(f"`{name}`" for name in evidence_report.checks_without_evidence) in DOCS


def test_the_statistics_in_the_manual_are_current(evidence_report):
    for s in (s for source in evidence_report.sources for s in source.comparisons if s.table.headline):
        figures = f"{len(s.points)} | {s.mean:.2f} | {s.variation:.2f} | {min(s.ratios):.2f}–{max(s.ratios):.2f}"
        assert f"| {s.table.title.en} | `{s.table.check}` | {s.table.inputs_are} | {figures} |" in DOCS


def test_no_value_with_printed_inputs_is_one_that_a_verdict_compares(evidence_report):
    # The report and the manual say so in words.
    for checked in (checked for checked in evidence_report.tables if checked.table.inputs_are == "printed"):
        criteria = evidence_report.rulesets[checked.table.check].criteria.values()
        compared = {name for criterion in criteria for name in re.findall(r"\w+", criterion.holds)}
        assert compared.isdisjoint(value.quantity for value in checked.values)
