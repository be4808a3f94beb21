"""Solutions and studies as plain text, for a terminal."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from ...evaluation.array_outcome import FAIL, NO_VERDICT, PASS
from ...language import tree
from ...studies.monte_carlo import CONFIDENCE, SCATTER_NOTE, Sampled
from ...studies.sensitivity import DEGREES_PER_STEP, Ranked
from ...studies.solve import Solved, TurningPoint
from ...studies.sweep import Swept
from ...studies.trials import INVALID, Measure, Trials
from ...trace.digits import ratio_text, significant
from ...trace.trace import trace
from ...trace.wording import status, with_unit
from ..case_text import verdict_lines

_PASSES = {"above": "passes above", "below": "passes below", "both": "passes on both sides", "neither": ""}
_HOLDS = {"pass": "passes", "fail": "fails", "above": "is above the target", "below": "is below the target"}
_SIGNS = {PASS: ".o", FAIL: "X#", NO_VERDICT: "-~", INVALID: "??"}  # within validity, then outside
_KEY = ". pass   o pass, outside validity   X fail   # fail, outside   - no verdict   ~ none, outside   ? invalid"
_MAX_ROWS, _MAX_COLUMNS = 61, 6


def measure_text(measure: Measure, value: float, state: int = NO_VERDICT, language: str = "en") -> str:
    if math.isnan(value):
        return "—"
    if measure.entry is None:
        return ratio_text(value, holds=state == PASS)
    return with_unit(tree.Number(value, significant(value), measure.unit), language)


def trial_text(measure: Measure, trials: Trials, index: int, language: str = "en") -> str:
    return measure_text(measure, float(trials.values[index]), trials.states[index], language)


def percent(share: float, rounding: str = ROUND_CEILING) -> str:
    """Three digits, rounded up unless told otherwise."""
    return f"{Context(3, rounding).create_decimal(f'{100 * share:.12g}').normalize():f} %"


def interval_text(sampled: Sampled, between: str = " to ") -> str:
    low, high = sampled.interval or (0, 1)
    return percent(low, ROUND_FLOOR) + between + percent(high)


def spaced_rows(count: int, most: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def solution_text(solved: Solved) -> str:
    variable = solved.variable
    lines = list(_choice_lines(solved) if solved.choices else _number_lines(solved))
    if variable.name in solved.outcome.unused:
        lines.append(f"  {variable.name} takes no part in this case")
    printed = next((point.printed for point in solved.turning_points if point.value == solved.setting), None)
    lines.append(f"With {variable.title} = {printed or variable.text(solved.setting)}:")
    # Those of the printed digits, so that typing them in gives the same lines.
    outcome = solved.subject.outcome({variable: solved.printed_setting}) if printed else solved.outcome
    if solved.subject.measure.entry:
        measure = solved.subject.measure
        lines.append(f"{measure.name} = {measure_text(measure, float(measure.of(outcome)))}")
    traced = trace(outcome)
    warnings = (f"warning: {n.remark.text.en}" for n in traced.remarks if n.remark.kind == "warning")
    return "\n".join([*lines, *verdict_lines(traced), *warnings])


def _choice_lines(solved: Solved) -> Iterator[str]:
    passing = [c for c in solved.choices if c.verdict == "pass"]
    names = (solved.variable.text(c.value) + ("" if c.within_validity else " (outside validity)") for c in passing)
    yield f"{solved.variable.name}: " + (f"passes with {', '.join(names)}" if passing else "no choice passes")
    rows = []
    for choice in solved.choices:
        ratio = "" if choice.ratio is None else f" (ratio {ratio_text(choice.ratio, holds=choice.verdict == 'pass')})"
        state = f"INVALID: {choice.error}" if choice.error else status(choice.verdict, not choice.within_validity)
        rows.append((solved.variable.text(choice.value), state + ratio))
    yield from _aligned(rows)


def _number_lines(solved: Solved) -> Iterator[str]:
    variable, points, measure = solved.variable, solved.turning_points, solved.subject.measure
    aim = "the verdict turns"
    if solved.target is not None:
        aim = f"{measure.name} reaches {with_unit(tree.Number(0, significant(solved.target, 12), measure.unit))}"
    if len(points) == 1:
        yield f"{aim.replace('the', 'The', solved.target is None)} at {variable.title} = {_point_text(points[0])}"
    elif points:
        yield f"There are {len(points)} values of {variable.title} at which {aim}:"
        yield from (f"  {_point_text(point)}" for point in points)
    else:
        yield f"There is no value of {variable.title} at which {aim}:"
    stretches = [stretch for stretch in solved.stretches if stretch[2] != "invalid"]
    if points and len(stretches) == len(points) + 1:
        yield f"  searched from {variable.text(stretches[0][0], 3)} to {variable.text(stretches[-1][1], 3)}"
        return
    subject, lacks = ("it", "has no verdict") if solved.target is None else (measure.name, "does not exist")
    for low, high, state in stretches:
        yield f"  {subject} {_HOLDS.get(state, lacks)} from about {variable.text(low, 4)} to {variable.text(high, 4)}"


def _point_text(point: TurningPoint) -> str:
    remarks = (
        _PASSES[point.passes],
        "within validity" if point.within_validity else "OUTSIDE VALIDITY",
        "the result jumps here" if point.is_step else "",
    )
    return f"{point.printed}: {'; '.join(filter(None, remarks))}"


def _trial_notes(trials: Trials, unused: Sequence[str]) -> Iterator[str]:
    yield from (f"  outside validity: {name}, in {count:,}" for name, count in trials.breaches.items())
    if trials.error:
        yield f"  invalid: {np.count_nonzero(trials.states == INVALID):,}, such as {trials.error.faults[0]}"
    if unused:
        yield f"  takes no part in this case: {', '.join(unused)}"


def sweep_text(swept: Swept) -> str:
    measure, trials, variables = swept.subject.measure, swept.trials, list(swept.axes)
    lines = [f"Sweep of {' and '.join(variable.title for variable in variables)}, {len(trials.states):,} points"]
    first, settings = variables[0], swept.axes[variables[0]].tolist()
    if len(variables) == 1:
        rows = [(first.name, measure.name, "")]
        for row in spaced_rows(len(settings), _MAX_ROWS):
            rows.append((first.text(settings[row]), trial_text(measure, trials, row), trials.status(row)))
        lines += _aligned(rows)
    else:
        lines += [*_grid_lines(swept), f"  {_KEY}"]
    return "\n".join([*lines, *_trial_notes(trials, [v.name for v in variables if v.name not in trials.used])])


def _grid_lines(swept: Swept) -> Iterator[str]:
    """A map of the verdict; or a table, where a result is shown or there is room for the ratios."""
    (first, settings), (second, others) = ((variable, axis.tolist()) for variable, axis in swept.axes.items())
    measure, trials, down = swept.subject.measure, swept.trials, spaced_rows(len(others), 21)[::-1]

    def sign(across: int, row: int) -> str:
        index = across * len(others) + row
        return _SIGNS[trials.states[index]][int(trials.outside[index])]

    if measure.entry or first.choices or len(settings) <= _MAX_COLUMNS:
        columns = spaced_rows(len(settings), len(settings) if first.choices else _MAX_COLUMNS)
        head = [f"{first.name}, giving {measure.name}:", *(first.text(settings[n]) for n in columns)]
        cells = [
            [f"{trial_text(measure, trials, n * len(others) + row)} {sign(n, row)}" for n in columns] for row in down
        ]
    else:
        head = ["", f"{first.name}: {first.text(settings[0])} to {first.text(settings[-1])}"]
        cells = [["".join(sign(n, row) for n in spaced_rows(len(settings), _MAX_ROWS))] for row in down]
    labels = (f"{second.name} = {second.text(others[row])}" for row in down)
    return _aligned([head, *([label, *line] for label, line in zip(labels, cells, strict=True))])


def sensitivity_text(ranked: Ranked) -> str:
    measure, rows = ranked.subject.measure, [("input", "lowered", "", "raised", "")]
    for variable, effect in ranked.effects.items():
        pair, cells = ranked.trials[variable], []
        for index, setting in enumerate(effect.settings):
            shown = ("×" if variable.is_factor else "") + variable.text(setting)
            cells += [shown, f"{trial_text(measure, pair, index)} {pair.status(index)}"]
        rows.append((variable.name, cells[0], cells[1], cells[2], cells[3]))
    step = f"{100 * ranked.step:g} % (a temperature: {DEGREES_PER_STEP * ranked.step:g} K)"
    base = measure_text(measure, ranked.base, PASS if ranked.base < 1 else FAIL)
    lines = [f"Inputs by their effect on {measure.name} = {base}, each moved alone by {step}", *_aligned(rows)]
    if ranked.left_out:
        lines.append(
            f"  not ranked (a choice, zero, or invalid either way): {', '.join(v.name for v in ranked.left_out)}"
        )
    return "\n".join(lines)


def monte_carlo_text(sampled: Sampled) -> str:
    measure, total = sampled.subject.measure, sampled.samples
    lines = [f"Monte Carlo, {total:,} samples, seed {sampled.seed}"]
    lines += [f"  {variable.title} ~ {text}" for variable, text in sampled.distributions.items()]
    if sampled.failing is not None:
        upper = ", its upper end counting invalid and undecided samples as failing" if sampled.undecided else ""
        interval = f"{percent(CONFIDENCE)} confidence interval {interval_text(sampled)}{upper}"
        lines.append(f"failing: {percent(sampled.failing)} ({interval})")
    lines.append(f"out of range: {percent(sampled.out_of_range / total)}")
    lines += _aligned(
        [(name.replace("_", " "), f"{n:>{len(f'{total:,}')},}") for name, n in sampled.counts.items() if n]
    )
    lines += _trial_notes(sampled.trials, sampled.unused)
    if points := [f"{p} %: {measure_text(measure, value)}" for p, value in sampled.percentiles.items()]:
        lines.append(f"percentiles of {measure.name}, where it exists: {', '.join(points)}")
    return "\n".join([*lines, SCATTER_NOTE.en])
