"""The evidence for every source, computed afresh."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import get_args

from ..evaluation import Catalogue
from ..messages import Fault
from ..packs.ruleset import Ruleset
from ..packs.schema import Text
from ..packs.source_models import Clause, SourceFile
from .checking import CheckedTable, ComparedTable, State, check_printed, compare_measured
from .files import EvidenceFile, EvidenceTable, InputBasis, Quotation, built_in_evidence

# For each `source:clause`, the rules that cite it, each with the checks that hold it.
Uses = dict[str, dict[str, list[str]]]


@dataclass(frozen=True)
class SourceEvidence:
    key: str
    file: SourceFile
    printed: tuple[CheckedTable, ...]
    comparisons: tuple[ComparedTable, ...]
    quoted: tuple[Quotation, ...]

    @property
    def additions(self) -> dict[str, Clause]:
        """The clauses that the source does not state."""
        return {name: clause for name, clause in self.file.clause.items() if clause.origin != "source"}

    @property
    def unconfirmed(self) -> list[Quotation]:
        return [quotation for quotation in self.quoted if quotation.unconfirmed]

    def place_of(self, cite: str) -> Text:
        """Where in this source a `source:clause` citation points."""
        return self.file.clause[cite.partition(":")[2]].place


@dataclass(frozen=True)
class Evidence:
    sources: tuple[SourceEvidence, ...]
    rulesets: dict[str, Ruleset]
    uses: Uses

    @property
    def tables(self) -> list[CheckedTable]:
        return [table for source in self.sources for table in source.printed]

    @property
    def matches_by_basis(self) -> dict[str, int]:
        """How many printed values match, by where their inputs come from."""
        bases = Counter(each.table.inputs_are for each in self.tables for value in each.values if value.matches)
        return {basis: bases[basis] for basis in get_args(InputBasis)}

    @property
    def faults(self) -> list[Fault]:
        return [fault for table in self.tables for fault in table.faults()]

    @property
    def user_files(self) -> list[str]:
        return sorted({file for ruleset in self.rulesets.values() for file in ruleset.user_files})

    @property
    def checks_without_evidence(self) -> list[str]:
        """The checks for which no source gives a printed value or a measurement."""
        covered = {checked.table.check for checked in self.tables}
        covered |= {compared.table.check for source in self.sources for compared in source.comparisons}
        return [name for name in self.rulesets if name not in covered]


def tally(tables: Iterable[CheckedTable]) -> Counter[State]:
    return Counter(value.state for table in tables for value in table.values)


def gather_evidence(checks: Catalogue, given: Iterable[EvidenceFile] | None = None) -> Evidence:
    files = {file.evidence_for: file for file in (built_in_evidence() if given is None else given)}
    sources = []
    for key in checks.library.source_names:
        file = files.get(key) or EvidenceFile(evidence_for=key)
        parts: tuple[EvidenceTable | Quotation, ...] = (*file.printed, *file.comparison, *file.quoted)
        for part in parts:
            checks.library.citation(part.cite)  # raises if there is no such clause
        printed = tuple(check_printed(checks.runner(table.check), table) for table in file.printed)
        comparisons = tuple(compare_measured(checks.runner(table.check), table) for table in file.comparison)
        sources.append(SourceEvidence(key, checks.library.source_file(key), printed, comparisons, file.quoted))
    sources.sort(key=lambda source: -tally(source.printed).total())
    rulesets = {name: checks.runner(name).ruleset for name in checks.names()}
    return Evidence(tuple(sources), rulesets, _uses(rulesets.values()))


def _uses(rulesets: Iterable[Ruleset]) -> Uses:
    uses: Uses = defaultdict(dict)
    for ruleset in rulesets:
        quantities = [(name, entry.quantity) for name, entry in ruleset.entries.items()]
        cited = [(key, name) for name, own in quantities for key in chain(own.cite, *(b.cite for b in own.cases))]
        cited += [(key, f"verdict.{name}") for name, criterion in ruleset.criteria.items() for key in criterion.cite]
        for key, name in dict.fromkeys(cited):
            uses[key].setdefault(name, []).append(ruleset.name)
    return dict(uses)
