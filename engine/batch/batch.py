"""A project's cases and their judgements, from which every output of a batch is made."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from ..evaluation import Case, FileSeries, InputFile, Outcome
from ..evaluation.portable_rules import PortableRules
from ..messages import InputError, fault, quoted
from ..packs.ruleset import Ruleset
from ..readers.cells import key_text
from .comments import Comments, names_of
from .judging import Job, Judgement, Pattern
from .members import MemberCase, MemberTable
from .project import Project
from .staging import FileSummary, StagedFile


@dataclass(frozen=True)
class Batch:
    """A project's cases, with the judgement of each at the same index."""

    project: Project
    rules: PortableRules
    table: MemberTable | None
    common: Mapping[str, Case]  # what the cases of each motion share
    staged: Mapping[str, list[StagedFile]]  # by motion
    cases: list[MemberCase]
    judgements: list[Judgement]

    @property
    def ruleset(self) -> Ruleset:
        return self.rules.runner().ruleset

    @property
    def histories(self) -> list[FileSummary]:
        """Every file of histories, whether a column of it serves one member or all."""
        found = [file.source.summary for file in chain(*self.staged.values())]
        for motion, case in self.common.items():
            series = [value for value in case.inputs.values() if isinstance(value, FileSeries)]
            found += [FileSummary.of(one.file, len(one.values), one.times, motion) for one in series]
        return list(dict.fromkeys(found))

    @property
    def files(self) -> list[InputFile]:
        return list(dict.fromkeys([*([self.table.file] if self.table else []), *(h.file for h in self.histories)]))

    @property
    def group_names(self) -> list[str]:
        """The storeys or other groups, in the order of a report. Some may have no case."""
        listed = self.table.group_order if self.table else []
        return list(dict.fromkeys([*listed, *(case.group for case in self.cases)]))

    @cached_property
    def patterns(self) -> Counter[Pattern]:
        """How many of the judged cases have each pattern."""
        return Counter(judgement.pattern for judgement in self.judgements if not judgement.faults)

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of every result that any case has."""
        return {name: unit for pattern in self.patterns for name, unit in pattern.line["values"].items()}

    @cached_property
    def refused(self) -> list[int]:
        """The cases with bad input."""
        return [index for index, judgement in enumerate(self.judgements) if judgement.faults]

    @cached_property
    def comments(self) -> Comments:
        return Comments.of(self.project.comments, self.cases, self.ruleset)

    @property
    def carried_headings(self) -> list[str]:
        return self.table.carried_headings if self.table else []

    def carried(self, index: int) -> dict[str, str]:
        """A case's cells of the columns that are carried into reports, by heading. A blank one is left out."""
        pairs = zip(self.carried_headings, self.cases[index].carried, strict=False)
        return {heading: text for heading, text in pairs if text}

    def error(self, index: int, *, labelled: bool = True) -> InputError:
        """The faults of a refused case, placed by its line in the schedule and by its label."""
        case = self.cases[index]
        found = self.judgements[index].faults
        explained = self.table.explained(case, found) if self.table else found
        faults = [each.within(case.label if labelled else None) for each in explained]
        if self.table and case.line is not None:
            faults = [self.table.placed(each, case.line) for each in faults]
        return InputError(*faults)

    def requested(self) -> list[int]:
        """The cases of the members whose sheets are asked for, by key or by name."""
        asked: dict[str, list[int]] = {key_text(member): [] for member in self.project.report.sheets}
        for index, case in enumerate(self.cases if asked else ()):
            for label in asked.keys() & names_of(case):
                asked[label].append(index)
        if unknown := [label for label, indices in asked.items() if not indices]:
            raise InputError(*(fault(None, "batch.no-such-member", label=quoted(label)) for label in unknown))
        return list(chain(*asked.values()))

    def job(self, indices: Sequence[int]) -> Job:
        cases = [self.cases[index] for index in indices]
        sources = [file.source for file in self.staged[cases[0].motion]]
        addresses = [case.addresses for case in cases] if sources else ()
        return Job(self.rules, self.common[cases[0].motion], [case.inputs for case in cases], sources, addresses)

    def outcome(self, index: int) -> Outcome:
        """One case in full, for its sheet."""
        label, case = self.cases[index].label, self.job([index]).fetched().case(0)
        title = " — ".join(filter(None, (case.project.get("title"), label)))
        carried = "\u2003".join(f"{heading}: {text}" for heading, text in self.carried(index).items())
        note = "\n".join(filter(None, (case.project.get("note"), carried)))
        project = {**case.project, "title": title} | ({"note": note} if note else {})
        comments = self.comments.for_sheet(index, self.judgements[index])
        named = replace(case, name=label, project=project, comments=comments, folder=self.project.folder)
        return self.rules.runner().run_one(named)

    def lines(self) -> Iterator[dict[str, object]]:
        """`run --json`'s line for each case, with what identifies the case."""
        for index, (case, judgement) in enumerate(zip(self.cases, self.judgements, strict=True)):
            line = {"error": str(self.error(index))} if judgement.faults else judgement.line()
            yield {**case.identity, **({"carried": self.carried(index)} if case.carried else {}), **line}
