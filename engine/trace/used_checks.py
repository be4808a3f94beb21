"""Keeps the steps of a used check together, so that a sheet can show them as a section."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..packs.ruleset import Entry
from ..packs.uses import UsedCheck
from .steps import Scope

if TYPE_CHECKING:
    from .step_order import FoundStep, Key


def use_of(entry: Entry, scope: Scope | None) -> UsedCheck | None:
    """The section in which a step belongs. Working under a rebinding stays with the rule that it serves."""
    return (scope.owner if scope else entry).use


def with_uses_together(steps: list[FoundStep], reads: Mapping[Key, Sequence[Key]]) -> list[FoundStep]:
    """The steps, each still after all that it reads. A used check is split only where it must wait for another step."""
    typed = [step for step in steps if not step.node.branches and step.scope is None]
    if not any(step.node.entry.use for step in steps):
        return steps
    ordered, placed = typed, {step.key for step in typed}
    waiting = _runs([step for step in steps if step.key not in placed])

    def ready(use: UsedCheck | None) -> tuple[list[list[FoundStep]], bool]:
        """The runs of one section that can come next, and whether they are all that it has left."""
        known, found, own = set(placed), [], [run for section, run in waiting if section == use]
        for run in own:
            keys = known.union(step.key for step in run)
            if all(keys.issuperset(reads[step.key]) for step in run):
                known = keys
                found.append(run)
        return found, len(found) == len(own)

    while waiting:
        offers = [ready(use) for use in dict.fromkeys(use for use, _ in waiting if use)]
        # A whole section comes as soon as it can. Each of the check's own steps, in turn, may make one whole.
        whole = next((runs for runs, is_whole in offers if is_whole), None)
        runs = whole or ready(None)[0][:1] or next(runs for runs, _ in offers if runs)
        ordered += (step for run in runs for step in run)
        placed.update(step.key for run in runs for step in run)
        waiting = [(use, run) for use, run in waiting if run[0].key not in placed]
    return ordered


def _runs(steps: list[FoundStep]) -> list[tuple[UsedCheck | None, list[FoundStep]]]:
    """The steps in runs that move as one: the working under rebindings, with the step that follows it."""
    runs: list[list[FoundStep]] = [[]]
    for step in steps:
        runs[-1].append(step)
        if step.scope is None:
            runs.append([])
    return [(use_of(run[-1].node.entry, run[-1].scope), run) for run in runs if run]
