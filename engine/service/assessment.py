"""All that the page shows for a draft: its fields, what is wrong with each, and the verdict."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ..errors import InputError
from ..evaluation.needs import Need
from ..evaluation.no_value import Stop
from ..evaluation.outcome import Outcome
from ..evaluation.runner import Runner
from ..language import tree
from ..language.printing import in_line
from ..plan.nodes import Node, ResolvedLimit
from ..readers.case_file import case_from_mapping
from ..trace.comparisons import Comparisons
from ..trace.digits import shown_value, significant
from ..trace.json_line import value_in
from ..trace.steps import Step
from ..trace.trace import trace
from ..trace.wording import status, with_unit
from .drafts import Draft, case_document, has_unit, read_fields
from .form_fields import lay_out
from .guard import check_size
from .phrases import Phrases

# A breach of a computed quantity is also shown beside its inputs, if it has so few that one of them is to blame.
MAX_BLAMED = 3

_NEEDS = re.compile(r"(the case|\w+) needs ")


class Assessment:
    def __init__(self, runner: Runner, draft: Draft, language: str) -> None:
        self.runner, self.draft, self.language = runner, draft, language
        self.say = Phrases(runner.ruleset, language)
        self.reading = read_fields(runner, draft.filled)
        self.values, self._unreadable = runner.read_inputs(self.reading.inputs)
        self.layout = lay_out(runner, self.values, (*draft.filled, *draft.chosen), draft.want)
        self.notes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self.document = case_document(draft, self.reading.inputs)

    def answer(self) -> dict[str, Any]:
        self._note_fields()
        try:
            outcome = self._run()
            verdict, case = self._verdict(outcome), json.dumps(self.document)
        except InputError as error:
            verdict, case = self._refused(error.faults), None
        layout, order = self.layout, self.runner.public
        return {
            "main": [name for name in order if name in layout.main],
            "optional": [name for name in order if name in layout.optional],
            "forks": [
                {
                    "name": fork.name,
                    "label": self.say.label(fork.name),
                    "ways": [{"openers": way.openers, "rivals": sorted(way.rivals)} for way in fork.ways],
                    "taken": fork.ways.index(fork.taken),
                }
                for fork in layout.forks
            ],
            "chosen": layout.chosen,
            "notes": self.notes,
            "verdict": verdict,
            "case": case,
        }

    def _run(self) -> Outcome:
        try:
            case = case_from_mapping(self.document, name="", folder=None)
        except InputError as error:
            named = {fault.partition(": ")[0] for fault in error.faults}
            others = (fault for fault in self._unreadable if fault.partition(": ")[0] not in named)
            raise InputError(*error.faults, *others) from None
        check_size(case, self.runner)
        outcome = self.runner.run_one(case)
        for fork in self.layout.forks:
            # The rules would fall back on another way, which is not the one that the form shows.
            unopened = fork.taken.openers and not case.inputs.keys() & fork.taken.openers
            if unopened and outcome.plan.named[fork.name].slot in outcome.used:
                raise InputError(f"the case needs {fork.taken.openers[0]}")
        return outcome

    def _add(self, name: str, key: str, text: str) -> None:
        if text not in self.notes[name].setdefault(key, []):
            self.notes[name][key].append(text)

    def _note_fields(self) -> None:
        for bound in self.layout.bounds:
            for name in _stand_ins(bound.subject, self.layout.frame.program.nodes):
                self._add(name, "ranges", self.say.validity(bound))
        for name, value in self.values.items():
            if hasattr(value, "shape"):
                self.notes[name] |= {"rows": self.say.rows(len(value)), "heading": self.reading.headings.get(name)}
            elif isinstance(value, float) and has_unit(self.draft.fields[name]):
                entry = self.runner.public[name]
                self.notes[name]["converted"] = self.say.value(entry, shown_value(value, entry.quantity.unit))

    def _refused(self, faults: Iterable[str]) -> dict[str, Any]:
        listed, lacking = [], []
        for raw in faults:
            if _NEEDS.match(raw):
                lacking.append(self.say.fault(raw))
                continue
            for fault in self.reading.faults.get(raw.partition(": ")[0], (raw,)):
                name, _, cause = fault.partition(": ")
                is_named = name in self.runner.ruleset.entries or name in self.draft.fields
                text = f"{self.say.label(name)}: {self.say.fault(cause)}" if is_named else self.say.fault(fault)
                fields = self._fields_of(name)
                for field in fields:
                    self._add(field, "faults", self.say.fault(cause) if field == name else text)
                listed.append({"text": text, "field": next(iter(fields), None)})
        needed = self._needed(self._needs_of_results()) if lacking else []
        listed += [] if needed or listed else [{"text": text, "field": None} for text in lacking]
        return {"state": "bad" if listed else "incomplete", "faults": listed, "needed": needed}

    def _fields_of(self, name: str) -> list[str]:
        plan = self.layout.frame.program.plan
        if name in self.draft.filled or name not in plan.named:
            return [name] if name in self.draft.fields else []
        return self._blamed(plan.named[name].sources, plan.nodes)

    @staticmethod
    def _blamed(sources: int, nodes: list[Node]) -> list[str]:
        given = [node.name for node in nodes if node.origin == "given" and node.sources & sources]
        return given if len(given) <= MAX_BLAMED else []

    def _needs_of_results(self) -> list[Need]:
        info = self.runner.ruleset.info
        wanted = [name for name in self.draft.want if name in self.runner.public]
        needs = self.runner.needs(self.values, self.layout.present)
        found: list[Need] = []
        for name in wanted or info.results or info.optional_results:
            with suppress(Stop):
                found += needs.of_name(name)
        return found

    def _needed(self, needs: Iterable[Need], also: Iterable[str] = ()) -> list[str]:
        """The empty fields of the form that stand in the way."""
        names = {name for need in needs for name in need.names()}.union(self.layout.chosen, also)
        named = self.layout.frame.program.plan.named
        needed = [
            name
            for name in self.runner.public
            if name in names & self.layout.main and name not in self.draft.filled and named[name].origin != "rule"
        ]
        for name in needed:
            self.notes[name]["needed"] = True
        return needed

    def _verdict(self, outcome: Outcome) -> dict[str, Any]:
        traced, language, ruleset = trace(outcome), self.language, outcome.ruleset
        self._note_values(outcome)
        outside, governing = bool(outcome.breaches), traced.governing
        unchecked = (self.say.label(limit.subject.name) for limit in traced.limits if limit.state == "unchecked")
        undecided = outcome.verdict is None and bool(ruleset.criteria)
        also = () if outcome.verdict_needs else self.layout.for_verdict
        return {
            "state": "fail" if outcome.verdict == "fail" else "outside" if outside else outcome.verdict or "none",
            "status": status(outcome.verdict, outside, language),
            "ratio": governing and governing.ratio,
            "basis": ruleset.info.basis and ruleset.info.basis(language),
            "criteria": [
                {
                    "label": check.criterion.label(language),
                    "formula": self.say.formula(in_line(check.formula)),
                    "sides": [with_unit(side, language) for side in check.sides or ()],
                    "holds": check.state == "holds",
                }
                for check in traced.criteria
                if check.state != "undecided"
            ],
            "results": [
                {"name": step.name, "text": self._result(outcome, step), "outside": step.outside}
                for step in traced.results
            ],
            "breaches": self._breaches(outcome),
            "remarks": [
                {"name": notice.name, "kind": notice.remark.kind, "text": notice.remark.text(language)}
                for notice in traced.remarks
                if notice.remark.kind != "note"
            ],
            "unchecked": list(dict.fromkeys(unchecked)),
            "overridden": outcome.overridden,
            "unused": outcome.unused,
            "needed": self._needed(outcome.verdict_needs, also) if undecided else [],
        }

    def _result(self, outcome: Outcome, step: Step) -> str:
        unit = outcome.wanted.get(step.name, step.quantity.unit)
        if isinstance(step.value, float) and unit != step.quantity.unit:
            digits = significant(value_in(outcome, step.name, unit))
            return with_unit(tree.Number(step.value, digits, unit), self.language)
        return self.say.result(step)

    def _note_values(self, outcome: Outcome) -> None:
        for name, entry in self.runner.public.items():
            node = outcome.plan.named[name]
            value = outcome.frame.get(node.slot)
            if node.origin == "rule" and isinstance(value, float | str | bool):
                shown = shown_value(value, entry.quantity.unit)
                text = shown.text if isinstance(shown, tree.Number) else self.say.value(entry, shown)
                self.notes[name]["computed"] = text

    def _breaches(self, outcome: Outcome) -> list[dict[str, Any]]:
        comparisons, found = Comparisons(outcome), {}
        for finding in outcome.breaches:
            check = comparisons.limit(finding)
            text, fields = self.say.breach(check), self._breached_fields(finding.bound, outcome.plan.nodes)
            for name in fields:
                is_own = name in _stand_ins(finding.bound.subject, outcome.plan.nodes)
                self._add(name, "breaches", self.say.breach(check, is_own=is_own))
            note = check.limit.note and check.limit.note(self.language)
            found[text] = {"name": check.subject.name, "text": text, "note": note, "field": next(iter(fields), None)}
        return list(found.values())

    def _breached_fields(self, bound: ResolvedLimit, nodes: list[Node]) -> list[str]:
        if bound.subject.origin in ("given", "default"):
            return [bound.subject.name]
        return self._blamed(bound.subject.sources, nodes)


def _stand_ins(node: Node, nodes: list[Node]) -> list[str]:
    """A quantity, and the one that it merely copies: a range of each bead's leg is a range of the leg."""
    copied = node.arms[0].formula if len(node.arms) == 1 and node.arms[0].when is None else None
    return [node.name, *(_stand_ins(nodes[copied.slot], nodes) if isinstance(copied, tree.Name) else ())]
