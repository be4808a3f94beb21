"""All that the page shows for a draft, in labels and symbols: its fields, what is wrong with each, and the verdict."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ..evaluation import Case, Need, Outcome, Runner, Stop
from ..language import tree
from ..messages import Fault, InputError, fault, quoted
from ..plan.nodes import Node
from ..plan.plan import Plan
from ..readers.case_file import case_from_mapping
from ..trace.digits import shown_value
from ..trace.steps import LimitCheck
from ..trace.substitution import Comparisons
from ..trace.trace import trace
from ..trace.wording import choice_text, verdict_status, with_unit
from .drafts import Draft, case_document, has_unit, read_fields, routed
from .form_words import FormWords, JsonObject
from .guard import check_size

# A fault or breach of a computed quantity is also shown beside its inputs, if it has so few that one is to blame.
MAX_BLAMED = 3

_MISSING_INPUT = ("evaluation.needs", "evaluation.case-needs")
# Such as 7..5 or 300x150, whose tail would otherwise be reported as an unknown unit.
_TWO_NUMBERS = re.compile(r"\s*[+-]?[\d.]*\d\s*(?:[。、・x×*]|\.\.|\.\d+\.)\s*(?!10\^)\d", re.IGNORECASE)


class Assessment:
    """Runs a draft, and collects in `notes` what the page shows under each field."""

    def __init__(self, runner: Runner, draft: Draft, language: str) -> None:
        self.runner, self._typed = runner, draft.filled
        self.draft, self.form = routed(runner, draft)
        draft = self.draft
        self.words = FormWords(language, "page", ruleset=runner.ruleset)
        self.reading = read_fields(runner, draft.filled)
        self.values, self._unreadable = runner.read_inputs(self.reading.inputs)
        self.notes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self.document = case_document(draft, self.reading.inputs)

    def answer(self) -> JsonObject:
        self._note_fields()
        try:
            verdict, case = self._verdict(self._run()), json.dumps(self.document)
        except InputError as error:
            verdict, case = self._refused(error.found), None
        return {
            "main": [name for name in self.runner.public if name in self.form.main],
            "optional": [name for name in self.runner.public if name in self.form.optional],
            "alternatives": [
                {
                    "name": name,
                    "label": self.words.label(name),
                    "ways": [{"openers": way.openers, "rivals": sorted(way.rivals)} for way in ways],
                    "taken": ways.index(taken),
                }
                for name, (ways, taken) in self.form.alternatives.items()
                if not taken.is_formality
            ],
            "chosen": self.form.chosen,
            "demanded": sorted(self.form.demanded),
            "lapsed": [name for name in self._typed if name not in self.draft.filled],
            "notes": self.notes,
            "verdict": verdict,
            "case": case,
        }

    def case(self) -> Case:
        try:
            case = case_from_mapping(self.document, name="", folder=None)
        except InputError as error:
            named = {_name_in(each) for each in error.found}
            others = (each for each in self._unreadable if _name_in(each) not in named)
            raise InputError(*error.found, *others) from None
        check_size(case, self.runner)
        return case

    def _run(self) -> Outcome:
        case = self.case()
        outcome = self.runner.run_one(case)
        for name, (_, taken) in self.form.alternatives.items():
            # The rules would fall back on another way, which is not the one that the form shows.
            is_empty = taken.openers and not case.inputs.keys() & taken.openers
            if is_empty and outcome.plan.named[name].slot in outcome.used:
                raise InputError(fault(None, "evaluation.case-needs", need=taken.openers[0]))
        return outcome

    def _add(self, name: str, key: str, text: str) -> None:
        if text not in self.notes[name].setdefault(key, []):
            self.notes[name][key].append(text)

    def _note_fields(self) -> None:
        for limit in self.form.limits:
            for name in _with_originals(limit.subject, self.form.plan.nodes):
                self._add(name, "ranges", self.words.validity(limit))
        for name, value in self.values.items():
            if hasattr(value, "shape"):
                rows = self.words("rows", count=len(value))
                self.notes[name] |= {"rows": rows, "heading": self.reading.headings.get(name)}
            elif isinstance(value, float) and has_unit(self.draft.fields[name], self.runner.public[name].quantity.unit):
                shown = shown_value(value, self.runner.public[name].quantity.unit)
                self.notes[name]["converted"] = with_unit(shown, self.words.language)

    def _refused(self, faults: Sequence[Fault]) -> JsonObject:
        """The state of a draft that cannot be run. Missing inputs are shown as empty fields, not as faults."""
        missing = [each for each in faults if each.message.key in _MISSING_INPUT]
        wrong = (each for each in faults if each not in missing)
        listed = [self._note_fault(own) for each in wrong for own in self._causes(each)]
        needed = self._needed(self._needs_of_results()) if missing else []
        if not (needed or listed):
            listed = [{"text": self.words.fault(each), "field": None} for each in missing]
        return {"state": "bad" if listed else "incomplete", "faults": listed, "needed": needed}

    def _causes(self, found: Fault) -> Sequence[Fault]:
        """A fault of the case, as the fault of what was typed."""
        name = _name_in(found)
        if name in self.reading.faults:
            return self.reading.faults[name]
        if name in self.draft.filled and found.message.key.startswith("units."):
            text = self.draft.fields[name].text
            if _TWO_NUMBERS.match(unicodedata.normalize("NFKC", text)):
                return [fault(name, "page.not-one-number", got=quoted(text))]
        return [found]

    def _note_fault(self, found: Fault) -> JsonObject:
        """Show a fault under the fields that it concerns, and give its line in the verdict."""
        name, plan = _name_in(found), self.form.plan
        place, _, wanted = ": ".join(map(str, found.place)).partition(": ")
        if place == "want" and wanted in self.draft.want:
            text = self.words.show(found.message)
            self._add(f"want-{wanted}", "faults", text)
            return {"text": self.words("wanted-fault", name=wanted, text=text), "field": f"want-{wanted}"}
        if name in plan.named and name not in self.draft.filled:
            fields = _blamed(plan.named[name], plan)
        else:
            fields = [name] if name in self.draft.fields else []
        for own in fields:
            self._add(own, "faults", self.words.fault(found, beside_its_field=own == name))
        return {"text": self.words.fault(found), "field": next(iter(fields), None)}

    def _needs_of_results(self) -> list[Need]:
        info = self.runner.ruleset.info
        wanted = [name for name in self.draft.want if name in self.runner.public]
        needs = self.runner.needs(self.values, self.form.present)
        found: list[Need] = []
        for name in wanted or info.results or info.optional_results:
            with suppress(Stop):
                found += needs.of_name(name)
        return found

    def _needed(self, needs: Iterable[Need], also: Iterable[str] = ()) -> list[str]:
        """Mark and list the empty fields that must be filled to meet `needs`."""
        names = {name for need in needs for name in need.names()}.union(self.form.chosen, also)
        named = self.form.plan.named
        needed = [
            name
            for name in self.runner.public
            if name in names & self.form.main and name not in self.draft.filled and named[name].origin != "rule"
        ]
        for name in needed:
            self.notes[name]["needed"] = True
        return needed

    def _verdict(self, outcome: Outcome) -> JsonObject:
        traced, words, ruleset = trace(outcome), self.words, outcome.ruleset
        self._note_values(outcome)
        self._note_margins(traced.limits, outcome.plan)
        outside, governing = bool(outcome.breaches), traced.governing
        unchecked = (words.label(limit.subject.name) for limit in traced.limits if limit.state == "unchecked")
        undecided = outcome.verdict is None and bool(ruleset.criteria)
        also = () if outcome.verdict_needs else self.form.for_verdict
        return {
            "state": "fail" if outcome.verdict == "fail" else "outside" if outside else outcome.verdict or "none",
            "status": words(verdict_status(outcome.verdict, outside)),
            "ratio": governing and governing.ratio,
            "basis": words(ruleset.info.basis),
            "criteria": [
                {
                    "label": words(check.criterion.label),
                    "formula": words.in_symbols(check.formula),
                    "sides": [with_unit(side, words.language) for side in check.sides or ()],
                    "holds": check.state == "holds",
                }
                for check in traced.criteria
                if check.state != "undecided"
            ],
            "results": [
                {
                    "name": step.name,
                    "text": words.result(step, traced.in_wanted_unit(step)),
                    "outside": step.outside,
                    "notes": [words(each.source.text) for each in traced.remarks if step.name in each.source.beside],
                }
                for step in traced.results
            ],
            "breaches": self._breaches(outcome),
            "limits": [words.margin_row(check) for check in traced.limits if check.state != "unchecked"],
            "remarks": [
                {"name": remark.name, "kind": remark.source.kind, "text": words(remark.source.text)}
                for remark in traced.remarks
                if remark.source.kind != "note"
            ],
            "unchecked": list(dict.fromkeys(unchecked)),
            "overridden": outcome.overridden,
            "unused": outcome.unused,
            "needed": self._needed(outcome.verdict_needs, also) if undecided else [],
        }

    def _note_values(self, outcome: Outcome) -> None:
        for name, entry in self.runner.public.items():
            node = outcome.plan.named[name]
            value = outcome.frame.get(node.slot) if node.origin == "rule" else None
            if isinstance(value, str | bool):
                self.notes[name]["computed"] = choice_text(value, entry.quantity, self.words.language)
            elif isinstance(value, float) and isinstance(shown := shown_value(value, entry.quantity.unit), tree.Number):
                self.notes[name]["computed"] = shown.text

    def _note_margins(self, checks: Iterable[LimitCheck], plan: Plan) -> None:
        """Give each field the margin of each range that bounds it directly."""
        for check in checks:
            side = check.formula.sides[check.position]
            if check.state != "unchecked" and isinstance(side, tree.Name) and side.name in plan.named:
                row = self.words.margin_row(check)
                del row["label"]
                for name in _with_originals(plan.named[side.name], plan.nodes) if row["margin"] else ():
                    if row not in self.notes[name].setdefault("margins", []):
                        self.notes[name]["margins"].append(row)
                    self._drop_range(name, check)

    def _drop_range(self, name: str, check: LimitCheck) -> None:
        """Take away a range as it stood before any value was known, since its margin's line now gives it."""
        same = {self.words.validity(limit) for limit in self.form.limits if limit.source is check.limit}
        self.notes[name]["ranges"] = [text for text in self.notes[name].get("ranges", ()) if text not in same]

    def _breaches(self, outcome: Outcome) -> list[JsonObject]:
        comparisons, nodes = Comparisons(outcome), outcome.plan.nodes
        found: dict[str, JsonObject] = {}
        for finding in outcome.breaches:
            check, subject = comparisons.limit(finding), finding.limit.subject
            fields = [subject.name] if subject.origin in ("given", "default") else _blamed(subject, outcome.plan)
            for name in fields:
                is_own = name in _with_originals(subject, nodes)
                self._add(name, "breaches", self.words.breach(check, beside_its_field=is_own))
            text, note = self.words.breach(check), self.words(check.note)
            found[text] = {"name": subject.name, "text": text, "note": note, "field": next(iter(fields), None)}
        return list(found.values())


def _name_in(found: Fault) -> str:
    """The outermost place of a fault, which is a quantity's name if the fault concerns one."""
    return str(found.place[0]) if found.place else ""


def _blamed(node: Node, plan: Plan) -> list[str]:
    given = plan.given_behind(node.sources)
    return given if len(given) <= MAX_BLAMED else []


def _with_originals(node: Node, nodes: list[Node]) -> list[str]:
    """A quantity's name, and that of any which it merely copies: a range of each bead's leg is a range of the leg."""
    copied = node.branches[0].formula if len(node.branches) == 1 and node.branches[0].when is None else None
    return [node.name, *(_with_originals(nodes[copied.slot], nodes) if isinstance(copied, tree.Name) else ())]
