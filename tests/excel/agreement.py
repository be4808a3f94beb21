"""A workbook against the engine, for a case and for changes to it."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steelclause.evaluation.outcome import Outcome
from steelclause.messages import InputError, Words
from steelclause.trace.digits import ratio_text
from steelclause.trace.wording import status
from steelclause.units.conversion import scale_of

CANDIDATES = 12  # tried in the engine for each change that goes to LibreOffice
FACTORS = (1.07, 0.5, 3, 0.1, 20, -1)


class Trial(NamedTuple):
    changes: dict  # as typed in the workbook
    outcome: Outcome | None  # None if the engine refuses the changed case
    labels: list  # of the changed inputs


def in_own_unit(node, value):
    unit = node.entry.quantity.unit
    return scale_of(unit, unit).outward(value)


def trial(runner, outcome, changes):
    inputs = dict(outcome.case.inputs)
    for key, value in changes.items():
        name, row = key if isinstance(key, tuple) else (key, None)
        node = outcome.plan.named[name]
        if row is not None:
            values = np.array(in_own_unit(node, outcome.frame[node.slot]))
            values[row] = value
            value = values
        is_number = node.entry.quantity.is_number
        inputs[name] = {"values": value, "unit": node.entry.quantity.unit} if is_number else value
    try:
        changed = runner.run(replace(outcome.case, inputs=inputs))
        changed.remarks  # noqa: B018 (a remark can meet bad input too)
    except InputError:
        changed = None
    names = (key[0] if isinstance(key, tuple) else key for key in changes)
    return Trial(changes, changed, [outcome.ruleset.entries[name].quantity.label for name in names])


def _single_changes(outcome, values):
    for name, node in outcome.plan.named.items():
        if node.origin not in ("given", "default") or name not in values:
            continue
        value, quantity = outcome.frame[node.slot], node.entry.quantity
        if not quantity.is_number:
            others = quantity.choices or ("yes", "no")
            yield from ({name: other} for other in others if other != {True: "yes", False: "no"}.get(value, value))
        elif node.type.axis:
            row = int(np.abs(value).argmax())
            yield from ({(name, row): float(in_own_unit(node, value[row])) * f} for f in FACTORS)
        else:
            yield from ({name: float(f"{(in_own_unit(node, value) or 1) * f:.6g}")} for f in FACTORS)


def character(outcome):
    """What a change can alter beyond the numbers."""
    if outcome is None:
        return {"refused"}
    nodes = outcome.plan.nodes
    branches = {(nodes[slot].name, arm) for slot, arm in outcome.frame.taken.items() if isinstance(arm, int)}
    return {(outcome.verdict, bool(outcome.breaches)), *(f.limit.source for f in outcome.breaches), *branches}


def telling_trials(runner, outcome, values, count, seen):
    """The changes of one input that bring most that is not in `seen`: verdicts, breaches, branches, a refusal."""
    seen |= character(outcome)
    candidates = list(_single_changes(outcome, values))
    sample = random.Random(0).sample(candidates, min(len(candidates), CANDIDATES * count))
    trials = [trial(runner, outcome, changes) for changes in sample]
    chosen = []
    for _ in range(min(count, len(trials))):
        best = max(trials, key=lambda one: _novelty(one, seen))
        if chosen and not _novelty(best, seen):
            break
        trials.remove(best)
        chosen.append(best)
        seen |= character(best.outcome)
    return chosen


def _novelty(one, seen):
    is_verdict = (
        part == "refused" or (isinstance(part, tuple) and part[0] in ("pass", "fail"))
        for part in character(one.outcome) - seen
    )
    return sum(10 if flag else 1 for flag in is_verdict)


USED = 6  # the column of the steps' sheet that marks what takes part
NAME = 9  # and the one that has a step's name in formulas


def same(shown, expected, tolerance=1e-9):
    if isinstance(expected, bool | str) or isinstance(shown, str) or shown is None:
        return shown == expected
    return math.isclose(shown, expected, rel_tol=tolerance, abs_tol=1e-11)


def assert_agrees(values, outcome, language="en"):
    """The verdict, the ratio, the breaches, and each named step's value, use and branch."""
    words = Words(language, "excel")
    assert values["check.verdict"] == status(outcome.verdict, bool(outcome.breaches), language)
    ratio = outcome.ratio and float(ratio_text(outcome.ratio, holds=outcome.verdict == "pass"))
    assert same(values["check.ratio"] or None, ratio or None) if ratio else not values["check.ratio"]
    assert values.texts(words("sheet-limits")).count(words("outside")) == len(outcome.breaches)
    has_search = any(name.startswith(words("sheet-search", "")) for name in values.book.sheetnames)
    for name, node in outcome.plan.named.items():
        if node.origin != "rule" or node.type.axis or node.slot not in outcome.used:
            continue
        if name in outcome.wanted or (name in values and node.slot in outcome.frame):
            value = outcome.value(name)
            expected = (
                words("state-none")
                if value is None
                else in_own_unit(node, value)
                if node.type.sort == "number"
                else value
            )
            assert same(values[name], expected, 2e-6 if has_search else 1e-9), (name, values[name], expected)
            assert values.row_of(name)[USED] == 1, f"{name} is not marked as used"
            assert_takes_the_same_branch(values, node, outcome.frame.taken.get(node.slot))


def assert_takes_the_same_branch(values, node, taken):
    """A rule with several open branches has a row for each below the last that names it, marked as used or not."""
    positions = [position for position, branch in enumerate(node.branches) if branch.is_open]
    if len(positions) > 1 and isinstance(taken, int):
        rows = values.rows(values.place(node.name)[0])
        row = max(at for at, cells in enumerate(rows, 1) if cells[NAME] in (node.name, f"_{node.name}"))
        marks = [cells[USED] for cells in rows[row : row + len(positions)]]
        assert marks == [position == taken for position in positions], node.name


def assert_follows(values, one, language="en"):
    """As the engine, or withdrawn for a reason; and no verdict on what the engine refuses."""
    words, verdict = Words(language, "excel"), values["check.verdict"]
    if verdict == words("verdict-withdrawn"):
        fixed = words("sheet-fixed") in values.book.sheetnames and values.texts(words("sheet-fixed"))
        is_behind = any(words(label) in text for label in one.labels for text in fixed or ())
        assert is_behind or words("reason-replanned") in values.texts(words("sheet-summary"))
    elif one.outcome is None:
        assert verdict in (words("verdict-bad"), status(None, False, language), status(None, True, language))
    else:
        assert_agrees(values, one.outcome, language)


def stale_cells(stored, fresh):
    """Where a stored value is not what its formula gives."""
    for sheet in stored.book.sheetnames:
        pairs = zip(stored.rows(sheet), fresh.rows(sheet), strict=False)
        for row, (before, after) in enumerate(pairs, 1):
            for column, (a, b) in enumerate(zip(before, after, strict=False), 1):
                are_errors = str(a).startswith("#") and str(b).startswith("#")
                if not (are_errors or (a in (None, "") and b in (None, "")) or (a is not None and same(b, a, 2e-6))):
                    yield sheet, row, column, a, b
