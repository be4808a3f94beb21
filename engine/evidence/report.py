"""The evidence for every source, computed afresh."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..evaluation.catalogue import Catalogue
from ..packs.ruleset import Ruleset
from ..packs.sources import Clause, SourceFile
from .comparisons import Scatter, compare
from .files import EvidenceFile, Quotation, Table, built_in_evidence
from .printed import CheckedTable, State, check_table

# For each `source:clause`, the rules that cite it, each with the checks that hold it.
Uses = dict[str, dict[str, list[str]]]


@dataclass(frozen=True)
class SourceEvidence:
    key: str
    file: SourceFile
    printed: tuple[CheckedTable, ...]
    comparisons: tuple[Scatter, ...]
    quoted: tuple[Quotation, ...]

    @property
    def additions(self) -> dict[str, Clause]:
        """The clauses that the source does not state."""
        return {name: clause for name, clause in self.file.clause.items() if clause.origin != "source"}

    @property
    def unconfirmed(self) -> list[Quotation]:
        return [quotation for quotation in self.quoted if quotation.unconfirmed]


@dataclass(frozen=True)
class Report:
    sources: tuple[SourceEvidence, ...]
    rulesets: dict[str, Ruleset]
    uses: Uses

    @property
    def tables(self) -> list[CheckedTable]:
        return [table for source in self.sources for table in source.printed]

    @property
    def faults(self) -> list[str]:
        return [fault for table in self.tables for fault in table.faults()]

    @property
    def user_files(self) -> list[str]:
        return sorted({file for ruleset in self.rulesets.values() for file in ruleset.user_files})

    @property
    def checks_without_evidence(self) -> list[str]:
        """Those that no printed value and no measurement bears on."""
        covered = {checked.table.check for checked in self.tables}
        covered |= {scatter.table.check for source in self.sources for scatter in source.comparisons}
        return [name for name in self.rulesets if name not in covered]


def tally(tables: Iterable[CheckedTable]) -> Counter[State]:
    return Counter(value.state for table in tables for value in table.values)


def build_report(checks: Catalogue, evidence: Iterable[EvidenceFile] | None = None) -> Report:
    files = {file.evidence_for: file for file in (built_in_evidence() if evidence is None else evidence)}
    sources = []
    for key in checks.library.source_names:
        file = files.get(key) or EvidenceFile(evidence_for=key)
        parts: tuple[Table | Quotation, ...] = (*file.printed, *file.comparison, *file.quoted)
        for part in parts:
            checks.library.citation(part.cite)
        printed = tuple(check_table(checks.runner(table.check), table) for table in file.printed)
        comparisons = tuple(compare(checks.runner(table.check), table) for table in file.comparison)
        sources.append(SourceEvidence(key, checks.library.source_file(key), printed, comparisons, file.quoted))
    sources.sort(key=lambda source: -tally(source.printed).total())
    rulesets = {name: checks.runner(name).ruleset for name in checks.names()}
    return Report(tuple(sources), rulesets, _uses(rulesets.values()))


def _uses(rulesets: Iterable[Ruleset]) -> Uses:
    uses: Uses = defaultdict(dict)
    for ruleset in rulesets:
        cited = [
            (key, name)
            for name, entry in ruleset.entries.items()
            for keys in (entry.quantity.cite, *(branch.cite for branch in entry.quantity.cases))
            for key in keys
        ]
        cited += [(key, f"verdict.{name}") for name, criterion in ruleset.criteria.items() for key in criterion.cite]
        for key, name in dict.fromkeys(cited):
            uses[key].setdefault(name, []).append(ruleset.name)
    return dict(uses)
