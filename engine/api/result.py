"""What a check returns."""

import os
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..evaluation import Outcome, Outcomes, Stop
from ..evaluation.portable_rules import PortableRules
from ..language import in_line
from ..messages import InputError, Message, checked_language, fault, faults_within, quoted, suggestion
from ..plan.nodes import ResolvedLimit
from ..reports.case_text import explanation, summary
from ..trace.json_line import VERDICTS, json_line, value_in
from ..trace.remarks import shown_remarks
from ..trace.substitution import Comparisons
from ..trace.trace import Trace, trace
from ..trace.wording import limit_breach
from ..units.conversion import Floats, scale_of
from .outputs import FORMATS, SheetOptions, checked_path, render_sheet, write_sheet
from .pickling import PickledResult

if TYPE_CHECKING:
    from .steps import Step

Answer = TypeVar("Answer")
_PICKLED_ANSWERS = ("verdict", "plain_pass", "ratio", "out_of_range", "remarks", "unused")


@dataclass(frozen=True)
class Breach:
    """A quantity outside a validity range. For an array of cases, `cases` marks those that are outside."""

    quantity: str
    basis: str
    message: str
    cases: NDArray[np.bool_] | None = None

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Remark:
    name: str
    kind: Literal["note", "warning", "not-checked"]
    text: str
    cases: NDArray[np.bool_] | None = None


def _read_only(value: Any) -> Any:
    """An array as a read-only view, so that a caller cannot change the result. Any other value as it is."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value


def _breach_of_many(limit: ResolvedLimit, cases: NDArray[np.bool_]) -> Breach:
    message = Message("trace.cases-break", count=cases.sum(), limit=in_line(limit.comparison))
    return Breach(limit.subject.name, limit.source.basis, str(message), _read_only(cases))


def _from_pickle(compute: Callable[["Result"], Answer]) -> Callable[["Result"], Answer]:
    """A property that an unpickled result answers from what it carries."""

    @wraps(compute)
    def answer(result: "Result") -> Answer:
        return copy(result._pickled.answers[compute.__name__]) if result._pickled else compute(result)

    return answer


class Result:
    """One case or an array of cases: a `SingleResult` or an `ArrayResult`, which have the precise types."""

    _pickled: PickledResult | None = None

    def __init__(self, outcome: Outcome | Outcomes) -> None:
        self._outcome = outcome

    @cached_property
    def _outcome(self) -> Outcome | Outcomes:
        """An unpickled result's case, run again. It holds the caller's own arrays, which may have changed."""
        assert self._pickled is not None
        outcome = self._pickled.rules.runner().run(self._pickled.case)
        if not self._pickled.agrees_with(outcome):
            raise InputError(fault(None, "api.inputs-changed"))
        return outcome

    def __getstate__(self) -> dict[str, PickledResult]:
        if self._pickled:
            return {"_pickled": self._pickled}
        outcome, answers = self._outcome, {name: getattr(self, name) for name in _PICKLED_ANSWERS}
        values = {name: (outcome.value(name), outcome.ruleset.entries[name].quantity.unit) for name in outcome.wanted}
        return {"_pickled": PickledResult(PortableRules.of(outcome.ruleset), outcome.case, answers, values)}

    def value(self, name: str, unit: str) -> Any:
        """A result in `unit` ("" for a pure number or a choice). One that does not exist is None, or masked."""
        if not (isinstance(name, str) and isinstance(unit, str)):
            raise InputError(fault(None, "result.name-and-unit", got=quoted((name, unit))))
        if self._pickled and name in self._pickled.values:
            return _read_only(self._pickled.value_in(name, unit))
        outcome = self._outcome
        if name not in outcome.wanted:
            public = outcome.ruleset.public
            if name not in public:
                hint = suggestion(name, public)
                raise InputError(fault(None, "result.no-quantity", check=outcome.ruleset.name, name=name, hint=hint))
            # A quantity that the case did not use was not checked against its limits.
            if isinstance(outcome, Outcomes) or outcome.plan.named[name].slot not in outcome.used:
                raise InputError(fault(None, "result.not-wanted", name=name))
        with faults_within(name):
            scale_of(unit, outcome.ruleset.entries[name].quantity.unit)
        try:
            return _read_only(value_in(outcome, name, unit))
        except Stop:
            raise InputError(fault(None, "result.no-value", name=name)) from None

    @property
    @_from_pickle
    def verdict(self) -> Any:
        """The bare comparison: "pass", "fail", or None if there is no verdict. See `plain_pass`."""
        return VERDICTS[self._outcome.verdicts] if isinstance(self._outcome, Outcomes) else self._outcome.verdict

    @property
    @_from_pickle
    def plain_pass(self) -> Any:
        """Whether it passes with nothing outside a validity range."""
        return self._outcome.plain_pass

    @property
    @_from_pickle
    def ratio(self) -> Any:
        """Demand over capacity in the governing criterion, or None."""
        return _read_only(self._outcome.ratios) if isinstance(self._outcome, Outcomes) else self._outcome.ratio

    @property
    @_from_pickle
    def out_of_range(self) -> tuple[Breach, ...]:
        outcome = self._outcome
        if isinstance(outcome, Outcomes):
            return tuple(_breach_of_many(limit, cases) for limit, cases in outcome.breaches.items())
        checks = (Comparisons(outcome).limit(finding) for finding in outcome.breaches)
        return tuple(Breach(check.subject.name, check.limit.basis, str(limit_breach(check))) for check in checks)

    @property
    @_from_pickle
    def remarks(self) -> tuple[Remark, ...]:
        outcome = self._outcome
        if not isinstance(outcome, Outcomes):
            return tuple(Remark(each.name, each.source.kind, each.source.text.en) for each in shown_remarks(outcome))
        known, masks = outcome.ruleset.remarks, outcome.remarks
        return tuple(Remark(name, known[name].kind, known[name].text.en, _read_only(masks[name])) for name in masks)

    @property
    @_from_pickle
    def unused(self) -> tuple[str, ...]:
        """Inputs that take no part in the results or the verdict."""
        return self._outcome.unused

    def case(self, index: int) -> "SingleResult":
        """One of an array of cases, counted from 0, with its full trace."""
        if not isinstance(self._outcome, Outcomes):
            raise InputError(fault(None, "result.single-case"))
        count = self._outcome.count
        if not (isinstance(index, int | np.integer) and -count <= index < count):
            raise InputError(fault(None, "result.bad-index", last=count - 1, got=quoted(index)))
        return SingleResult(self._outcome.checked_one(index % count))

    @property
    def steps(self) -> tuple["Step", ...]:
        """Every step of the calculation in English, inputs included. `steps[n - 1]` is step n."""
        return self.steps_in("en")

    def steps_in(self, language: Literal["en", "ja"]) -> tuple["Step", ...]:
        """The steps, with their labels, words and citations in a language."""
        from .steps import steps_of

        if checked_language(language) not in self._steps:
            self._steps[language] = steps_of(self._trace, language)
        return self._steps[language]

    @cached_property
    def _steps(self) -> dict[str, tuple["Step", ...]]:
        return {}

    def explain(self, name: str, *, language: Literal["en", "ja"] = "en") -> str:
        """The steps that lead to a quantity, as text."""
        steps = {step.name: step for step in self._trace.steps if step.scope is None and step.entry.is_public}
        if not isinstance(name, str) or name not in steps:
            hint = suggestion(str(name), steps)
            raise InputError(fault(None, "result.misspelt" if hint else "result.not-wanted", name=name, hint=hint))
        return explanation(self._trace, steps[name], checked_language(language))

    def to_dict(self) -> dict[str, Any]:
        """What `steelclause run --json` prints."""
        return json_line(self._outcome)

    def write_sheet(
        self,
        path: str | os.PathLike[str],
        *,
        language: Literal["en", "ja"] = "en",
        summary: bool = False,
        date: str | None = None,
        project: Mapping[str, Any] | None = None,
        comments: Mapping[str, str] | None = None,
        full: bool = False,
        template: str | os.PathLike[str] | None = None,
    ) -> None:
        """Write a sheet (.html, .pdf, .docx), a live workbook (.xlsx) or an audit record (.json).

        `full` shows every step, and `template` is the folder of an office's template.
        """
        options = SheetOptions.of(language, summary, date, full, template)
        write_sheet(self._annotated(project, comments), checked_path(path), options)

    def sheet(
        self,
        format: Literal["html", "pdf", "docx", "xlsx", "json"] = "html",
        *,
        language: Literal["en", "ja"] = "en",
        summary: bool = False,
        date: str | None = None,
        project: Mapping[str, Any] | None = None,
        comments: Mapping[str, str] | None = None,
        full: bool = False,
        template: str | os.PathLike[str] | None = None,
    ) -> bytes:
        """The content of the file that `write_sheet` writes for this ending."""
        if f".{format}" not in FORMATS:
            known = [ending.removeprefix(".") for ending in FORMATS]
            raise InputError(fault("format", "common.not-one-of", known=known, got=quoted(format)))
        options = SheetOptions.of(language, summary, date, full, template)
        return render_sheet(self._annotated(project, comments), f".{format}", options)

    def html_fragment(
        self, *, language: Literal["en", "ja"] = "en", comments: Mapping[str, str] | None = None, full: bool = False
    ) -> str:
        """The sheet as one element for a page of your own, with its styles and no title block or audit record."""
        from ..document.html import html_page
        from ..records.record import make_record
        from ..reports.sheet.embedded import fragment_document

        options, traced = SheetOptions.of(language), trace(self._annotated(None, comments))
        document = fragment_document(traced, make_record(traced, options.date), language, full=full)
        return html_page(document, template="fragment.html")

    def _annotated(self, project: Mapping[str, Any] | None, comments: Mapping[str, str] | None) -> Outcome:
        """The outcome, with these entries of [project] and [comments] laid over its case's own."""
        from ..readers.case_file import case_from_mapping

        outcome = self._single()
        if not (project or comments):
            return outcome
        case = outcome.case
        tables = {"check": case.check, "project": project or {}, "comments": comments or {}}
        added = case_from_mapping(tables, name="", folder=None)
        annotated = replace(
            case,
            project={**case.project, **added.project},
            comments={**case.comments, **added.comments},
            revisions=added.revisions or case.revisions,
            folder=Path() if "logo" in added.project else case.folder,
        )
        return replace(outcome, case=annotated)

    def _single(self) -> Outcome:
        if isinstance(self._outcome, Outcomes):
            raise InputError(fault(None, "result.many-cases"))
        return self._outcome

    @cached_property
    def _trace(self) -> Trace:
        return trace(self._single())

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is neither true nor false; test result.plain_pass")

    def __repr__(self) -> str:
        return summary(self._outcome)

    def _repr_html_(self) -> str:
        from ..document.html import html_page
        from ..reports.sheet.embedded import cases_document
        from ..reports.sheet.sheet import notebook_document

        outcome = self._outcome
        document = cases_document(outcome) if isinstance(outcome, Outcomes) else notebook_document(self._trace)
        return html_page(document, template="notebook.html")


class SingleResult(Result):
    """The result of one case."""

    def number(self, name: str, unit: str) -> float:
        """As `value`, but anything other than a single number is an InputError."""
        value = self.value(name, unit)
        if not isinstance(value, float):
            raise InputError(fault(None, "api.no-number", name=name, got=quoted(value)))
        return value

    if TYPE_CHECKING:

        def value(self, name: str, unit: str) -> float | str | bool | NDArray[Any] | None: ...
        @property
        def verdict(self) -> Literal["pass", "fail"] | None: ...
        @property
        def plain_pass(self) -> bool: ...
        @property
        def ratio(self) -> float | None: ...


class ArrayResult(Result):
    """The results of an array of cases, with one element a case."""

    def numbers(self, name: str, unit: str) -> Floats:
        """As `value`, for a quantity that is a number. It is a masked array if some case has none."""
        values = self.value(name, unit)
        if values.dtype != float:
            raise InputError(fault(None, "api.not-numeric", name=name))
        return values

    if TYPE_CHECKING:

        def value(self, name: str, unit: str) -> NDArray[Any]: ...
        @property
        def verdict(self) -> NDArray[np.object_]: ...
        @property
        def plain_pass(self) -> NDArray[np.bool_]: ...
        @property
        def ratio(self) -> Floats: ...


def result_of(outcome: Outcome | Outcomes) -> Result:
    return ArrayResult(outcome) if isinstance(outcome, Outcomes) else SingleResult(outcome)
