"""The parts of a trace. In their formulas, a name's `slot` and a substituted number's are the number of its step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ..evaluation import FileSeries
from ..language import Expr, tree
from ..messages import Message
from ..packs.models import Criterion, Limit, Quantity
from ..packs.ruleset import Entry
from ..packs.schema import Text
from ..packs.source_models import Citation
from .digits import Shown

Origin = Literal["input", "default", "override", "rule", "binding", "trial"]
Purpose = Literal["result", "limit", "unused"]  # "limit": worked only to check a limit


@dataclass(frozen=True)
class Line:
    """One branch of a step: a condition that was tried, and the formula if the branch was taken."""

    taken: bool
    condition: Expr | None  # None: the only branch, or the one for all other cases
    condition_numbers: Expr | None
    true_relations: Expr | None = None  # the same, with each false relation turned into its opposite
    formula: Expr | None = None  # None if not taken, or if the result does not exist
    numbers: Expr | None = None  # None where it would say no more than the result
    result: Shown | None = None
    note: Text | None = None
    rows: int | None = None  # in a series: how many rows took this branch
    row: int | None = None  # and the one whose numbers are shown, from 1
    test_numbers: Expr | None = None  # of a formula that gives a single yes or no: the same with its values put in


@dataclass(frozen=True)
class Scope:
    """A step that is worked under a rebinding, on behalf of `owner`.

    `method` is "at", "function" (formulas only, for a kernel) or a search. A search shows its working at the solution,
    or at the upper end where it has none, as for an integral; `span` is its range.
    """

    owner: Entry
    method: str
    span: tuple[tree.Number, tree.Number] | None = None


@dataclass(frozen=True)
class SeriesSummary:
    rows: int
    columns: int | None
    smallest: tree.Number | None  # None for choices, truth values or no rows
    largest: tree.Number | None
    last: Shown | None
    true_rows: int  # of truth values
    source: FileSeries | None
    end_time: str | None  # of a history whose file has times


@dataclass(frozen=True, eq=False)
class Step:
    number: int  # from 1; a step comes after all that it reads
    entry: Entry
    origin: Origin
    state: Literal["value", "series", "null", "symbolic"]
    value: Any  # in the engine's units; None unless the state is value or series
    shown: Shown | None  # a single value, in the quantity's own unit
    series: SeriesSummary | None
    typed: str | None  # a given or default single value, as written
    lines: tuple[Line, ...]
    reason: Callable[[str], str] | None  # why it is null
    reads: tuple[int, ...]
    scope: Scope | None
    citations: tuple[Citation, ...]
    reused: tuple[tuple[Entry, Literal["held", "recomputed"]], ...]  # given values that its rebinding met
    purpose: Purpose
    outside: bool  # it is outside a validity range, or follows from something that is
    slot: int

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def quantity(self) -> Quantity:
        return self.entry.quantity

    @property
    def is_typed(self) -> bool:
        """Whether the value was written in the case or as a default, not computed."""
        return self.origin in ("input", "override", "default") and not self.lines

    @property
    def is_variable(self) -> bool:
        """Whether the step is a variable of a function that a kernel takes."""
        return self.state == "symbolic" and not self.lines

    @property
    def not_from_source(self) -> Literal["ours", "practice"] | None:
        origins = {citation.clause.origin for citation in self.citations}
        return "ours" if "ours" in origins else "practice" if "practice" in origins else None


@dataclass(frozen=True)
class LimitCheck:
    limit: Limit
    subject: Entry
    state: Literal["within", "outside", "unchecked"]
    formula: tree.Compare
    sides: tuple[Shown | None, ...]  # each side's value, in one unit; None if it has none
    position: int  # which side is the one being bounded
    row: int | None  # in a series, the row shown, from 1
    step: int | None
    citations: tuple[Citation, ...]
    slip: Message | None = None  # what would explain an implausible value

    @property
    def note(self) -> Text | Message | None:
        return self.slip or self.limit.note


@dataclass(frozen=True)
class CriterionCheck:
    name: str
    criterion: Criterion
    state: Literal["holds", "fails", "undecided"]
    formula: tree.Compare
    sides: tuple[tree.Number, ...] | None  # None if undecided, or if a side does not exist
    true_operators: tuple[str, ...]  # the relations that do hold between the sides
    ratio: str | None  # rounded up
    governs: bool
    citations: tuple[Citation, ...]
