"""What the page suggests for a field: a value that mends a breach, and a value at which the verdict turns."""

from collections import defaultdict
from collections.abc import Iterator

from ..messages import InputError, fault
from ..studies.limits import Surveyed
from ..studies.remedies import Mend, mends_of
from ..studies.solve import Solved, solve
from ..studies.varied_input import Setting, VariedInput
from ..trace.wording import choice_text
from .assessment import Assessment
from .form_words import JsonObject

_DIGITS = 12  # more than any setting has, since each is already rounded to its safe side


def _shown(variable: VariedInput, setting: Setting, language: str) -> str:
    if isinstance(setting, str) and variable.quantity.reader:
        return setting
    if isinstance(setting, str | bool):
        return choice_text(setting, variable.quantity, language)
    digits = len(f"{setting:.{_DIGITS}e}".partition("e")[0].strip("-0").replace(".", ""))
    return variable.text(setting, max(digits, 3), language)


def _suggestion(variable: VariedInput, setting: Setting, text: str) -> JsonObject:
    """A line under a field. `typed` is what its button enters; a history is never rewritten."""
    if isinstance(setting, str | bool):
        typed = str(setting).lower() if isinstance(setting, bool) else setting
    else:
        unit = "" if variable.unit == variable.quantity.unit else variable.unit
        typed = f"{setting:.{_DIGITS}g} {unit}".strip()
    is_typable = not (variable.is_factor or variable.has_axis) and (variable.unit or not variable.declared)
    return {"field": variable.name, "text": text, "typed": typed if is_typable else None}


def remedies(assessment: Assessment) -> list[JsonObject]:
    """For each breach, the nearest value of each field that brings that limit within."""
    words, surveyed = assessment.words, Surveyed(assessment.runner, assessment.case())
    mended: defaultdict[tuple[str, Setting], dict[str, Mend]] = defaultdict(dict)  # one value may mend several limits
    for breach in surveyed.breaches:
        for mend in mends_of(surveyed, breach):
            mended[mend.variable.name, mend.setting][breach.form.limit.name] = mend
    found = []
    for by_limit in mended.values():
        mend = next(iter(by_limit.values()))
        value = _shown(mend.variable, mend.setting, words.language)
        text = words("remedy-factor" if mend.variable.is_factor else "remedy", value=value, names=list(by_limit))
        text += words("remedy-breaks", names=mend.breaks) if mend.breaks else ""
        found.append(_suggestion(mend.variable, mend.setting, text))
    return found


def solutions(assessment: Assessment, name: str) -> list[JsonObject]:
    """The values of a field at which the verdict turns, or why there are none."""
    try:
        # The rules would fall back on another way, which is not the one that the form shows.
        for _, taken in assessment.form.alternatives.values():
            if taken.openers and {name, *assessment.draft.filled}.isdisjoint(taken.openers):
                raise InputError(fault(None, "evaluation.case-needs", need=taken.openers[0]))
        solved = solve(assessment.runner, assessment.case(), name, None, None)
    except InputError as error:
        return [{"field": name, "text": assessment.words.fault(each)} for each in error.found]
    return list(_solution_lines(assessment, solved)) or [{"field": name, "text": assessment.words(_why_none(solved))}]


def _solution_lines(assessment: Assessment, solved: Solved) -> Iterator[JsonObject]:
    words, variable = assessment.words, solved.variable

    def line(key: str, setting: Setting, is_within: bool) -> JsonObject:
        validity = words("study.point-within" if is_within else "study.point-outside")
        text = words(key, value=_shown(variable, setting, words.language), validity=validity)
        return _suggestion(variable, setting, text)

    for point, printed in solved.turning_points.items():
        yield line(f"passes-{point.passes}", printed.setting, point.within_validity)
    if solved.choices and solved.found:
        yield line("passes-with", solved.setting, not solved.outcome.breaches)


def _why_none(solved: Solved) -> str:
    return "never-turns" if any(state == "pass" for _, _, state in solved.stretches) else "never-passes"
