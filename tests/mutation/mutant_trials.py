"""Runs the collected tests against one mutant, in a forked process that alone holds the change."""

import json
import os
import signal
import time
import traceback
from collections import defaultdict
from dataclasses import dataclass, field
from unittest.mock import patch

from _pytest.runner import runtestprotocol

from steelclause.evaluation import outcome as judging
from steelclause.evaluation import program as codegen
from steelclause.evaluation import runner
from steelclause.evaluation.array_frame import Lanes
from steelclause.evaluation.frame import Frame
from steelclause.evaluation.masks import holds
from steelclause.evaluation.runner import catalogue
from steelclause.language import tree
from steelclause.language.syntax import parse
from steelclause.messages import PackError
from steelclause.packs.library import validate
from steelclause.packs.models import RuleFile
from steelclause.packs.ruleset import assemble

SECONDS_A_MUTANT = 120
REFUSED = "(the pack does not load)"


@dataclass
class Footprint:
    """What one test did with the unchanged rules."""

    item: object
    seconds: float = 0
    checks: set = field(default_factory=set)
    names: set = field(default_factory=set)  # given or wanted
    computed: set = field(default_factory=set)
    has_arrays: bool = False
    # For each limit, as (owner, condition): the sides and tolerance that it met, or None for a series.
    limits: dict = field(default_factory=lambda: defaultdict(set))


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


def footprint_of(item):
    found = Footprint(item)
    run, state_of, evaluate_many = runner.Runner.run, judging.state_of, runner.evaluate_many

    def noting_run(self, case, **options):
        found.checks.add(self.ruleset.name)
        found.names.update(case.inputs, case.want)
        return run(self, case, **options)

    def noting_state(frame, limit):
        state = state_of(frame, limit)
        if state in ("within", "outside"):
            sides = limit.comparison.sides
            met = None if limit.is_series else (tuple(map(frame.evaluate, sides)), limit.source.tolerance)
            found.limits[limit.owner.entry.name, limit.source.condition].add(met)
        return state

    def noting_many(*arguments, **options):
        found.has_arrays = True
        return evaluate_many(*arguments, **options)

    def noting_nodes(holder, name, position):
        original = getattr(holder, name)

        def noting(*arguments):
            found.computed.add(arguments[position].entry.name)
            return original(*arguments)

        return patch.object(holder, name, noting)

    start = time.process_time()
    with (
        patch.object(runner.Runner, "run", noting_run),
        patch.object(judging, "state_of", noting_state),
        patch.object(runner, "evaluate_many", noting_many),
        noting_nodes(Frame, "_compute", 1),
        noting_nodes(Lanes, "choose", 1),
        noting_nodes(codegen, "_branches", 0),
    ):
        if not passes(item):
            print(f"left out, since it fails with the rules unchanged: {item.nodeid}", flush=True)
            found.checks.clear()
    found.seconds = time.process_time() - start
    return found


def changes_a_finding(mutant, test):
    """Whether a changed limit judges otherwise any values that the test brought to it; None if that is unknown."""
    old, new = parse(mutant.original), parse(mutant.changed)
    meetings = test.limits.get((mutant.owner, mutant.original), ())
    unknown = test.has_arrays or None in meetings
    for sides, tolerance in filter(None, meetings):
        moved = [
            value if before == after else constant(after)
            for value, before, after in zip(sides, old.sides, new.sides, strict=True)
        ]
        if None in moved:
            unknown = True
        elif holds(old.operators, sides, tolerance) != holds(new.operators, moved, tolerance):
            return True
    return None if unknown else False


def constant(side):
    match side:
        case tree.Number():
            return side.value
        case tree.Unary(operator="-", operand=tree.Number()):
            return -side.operand.value
    return None


def likeliest_first(mutant, tests, killers):
    """The tests that could notice. `killers` are test ids to try first, in order."""
    changed = {}
    if mutant.is_limit:
        changed = {test.item.nodeid: changes_a_finding(mutant, test) for test in tests}
        tests = [test for test in tests if changed[test.item.nodeid] is not False]
    elif mutant.is_definition:
        tests = [test for test in tests if test.has_arrays or mutant.owner in test.computed]
    rank = {name: place for place, name in reversed(list(enumerate(killers)))}
    turn, met = {}, defaultdict(int)
    for test in tests:  # one case of every test function comes before the second case of any
        function = test.item.nodeid.partition("[")[0]
        turn[test.item.nodeid] = met[function] = met[function] + 1

    def order(test):
        name = test.item.nodeid
        is_about = mutant.owner in name or mutant.owner in test.names
        return not changed.get(name), rank.get(name, len(killers)), not is_about, turn[name], test.seconds

    return sorted(tests, key=order)


def first_failure(packs, mutant, tests):
    """Changes this process's rules for good."""
    data = holder = packs.files[mutant.file]
    for key in mutant.path[:-1]:
        holder = holder[key]
    holder[mutant.path[-1]] = mutant.changed
    library, stale = catalogue().library, set(packs.checks_of(mutant.file))
    unchanged = library.rule_file
    try:
        changed = validate(RuleFile, data, mutant.file)
        library.rule_file = lambda name: changed if name == mutant.file else unchanged(name)
        for test in tests:
            for check in test.checks & stale:
                # In place, since the test modules already hold their checks.
                catalogue().runner(check).__init__(assemble(library, check))
                stale.remove(check)
            if not passes(test.item):
                return test.item.nodeid
    except PackError:
        return REFUSED
    return None


def killer_of(packs, mutant, tests):
    """The test that fails, or None. A trial that hangs or crashes counts as not caught."""
    if not tests:
        return None
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.alarm(SECONDS_A_MUTANT)
            os.write(writing, json.dumps(first_failure(packs, mutant, tests)).encode())
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    if not answer:
        print(f"hung or crashed: {mutant.name}", flush=True)
    return json.loads(answer or "null")
