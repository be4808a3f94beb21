"""Runs the collected tests against one mutant, the likeliest first, until one fails."""

import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from unittest.mock import patch

from _pytest.runner import runtestprotocol
from mutant_effects import has_effect

from steelclause.evaluation import runner
from steelclause.evaluation.outcome import Outcome
from steelclause.evaluation.runner import catalogue
from steelclause.messages import PackError
from steelclause.packs.library import Library, validate
from steelclause.packs.models import RuleFile
from steelclause.packs.ruleset import assemble

FRAMES_KEPT = 150  # of each test
REFUSED = "(the pack does not load)"


@dataclass
class Footprint:
    """What one test did with the unchanged rules."""

    item: object
    seconds: float = 0
    checks: set = field(default_factory=set)
    names: set = field(default_factory=set)  # given or wanted
    frames: list = field(default_factory=list)  # the values of the single cases that it ran
    ran_more: bool = False  # arrays, or more cases than were kept
    read_remarks: bool = False
    turn: int = 1  # its place among the cases of its test function


def function_of(test_id):
    return test_id.partition("[")[0]


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


def footprints(items):
    """Run each test with the rules unchanged. Those that fail are left out."""
    met = defaultdict(int)
    for item in items:
        function = function_of(item.nodeid)
        met[function] += 1
        found, start = Footprint(item, turn=met[function]), time.process_time()
        with _noting(found):
            has_passed = passes(item)
        found.seconds = time.process_time() - start
        if has_passed:
            yield found
        else:
            print(f"left out, since it fails with the rules unchanged: {item.nodeid}", flush=True)


@contextmanager
def _noting(found):
    run, frame, remarks = runner.Runner.run, runner.Runner.frame, Outcome.remarks.func
    runner_of = runner.Catalogue.runner

    def noting_runner(self, name):
        found.checks.add(name)
        return runner_of(self, name)

    def noting_run(self, case, **options):
        found.names.update(case.inputs, case.want)
        outcome = run(self, case, **options)
        found.ran_more |= not isinstance(outcome, Outcome)
        return outcome

    def noting_frame(self, values, pending=()):
        found.checks.add(self.ruleset.name)
        made = frame(self, values, pending)
        if len(found.frames) == FRAMES_KEPT:
            found.ran_more = True
        elif not pending:
            found.frames.append(made)
        return made

    def noting_remarks(self):
        found.read_remarks = True
        return remarks(self)

    with (
        patch.object(runner.Catalogue, "runner", noting_runner),
        patch.object(runner.Runner, "run", noting_run),
        patch.object(runner.Runner, "frame", noting_frame),
        patch.object(Outcome.remarks, "func", noting_remarks),
    ):
        yield


def likeliest_first(mutant, checks, tests, killers):
    """The tests that could notice. `killers` are the ids of those that caught this mutant, or its neighbours."""
    is_data = mutant.section == "kind" or bool(mutant.table)  # a test may read it with no check, or with its own
    tests = [test for test in tests if is_data or test.checks & checks]
    tests = [test for test in tests if test.read_remarks or mutant.section != "remark"]
    rank = {name: place for place, name in reversed(list(enumerate(killers)))}
    functions = {function_of(name) for name in killers if name}

    def order(test):
        name = test.item.nodeid
        is_named, is_given = (mutant.table or mutant.owner) in name, mutant.owner in test.names
        place = 0 if mutant.table and is_named else rank.get(name, len(killers))
        return place, not is_named, function_of(name) not in functions, not is_given, test.turn, test.seconds

    doubtful = []
    for test in sorted(tests, key=order):
        effects = set()
        for frame in (frame for frame in test.frames if frame.program.plan.ruleset.name in checks):
            effects.add(has_effect(mutant, frame))
            if True in effects:
                break
        if True in effects or test.item.nodeid == killers[0]:
            yield test
        elif None in effects or test.ran_more or is_data:
            doubtful.append(test)
    yield from doubtful


@contextmanager
def _changed_rules(packs, mutant):
    """Every library reads the mutant, those that tests make for packs of their own too."""
    rule_file, text_beside = Library.rule_file, Library.text_beside
    if mutant.table:

        def changed_text(library, part, name):
            text = text_beside(library, part, name)
            return text.replace(f"\n{mutant.original}\n", f"\n{mutant.changed}\n") if name == mutant.table else text

        change = patch.object(Library, "text_beside", changed_text)
    else:
        data = holder = deepcopy(packs.files[mutant.file])
        for key in mutant.path[:-1]:
            holder = holder[key]
        holder[mutant.path[-1]] = mutant.changed
        changed = validate(RuleFile, data, mutant.file)

        def changed_file(library, name):
            return changed if name == mutant.file else rule_file(library, name)

        change = patch.object(Library, "rule_file", changed_file)
    with change:
        yield


@contextmanager
def _reloaded(check, *, checks_dimensions):
    """Load a check again in place, since the test modules already hold it."""
    loaded = catalogue().runner(check)
    with patch.dict(vars(loaded)):
        if checks_dimensions:
            loaded.__init__(assemble(Library(), check))
        else:  # checking the whole pack takes as long as the test
            with patch.multiple(runner, Plan=lambda *_: loaded.whole, validate=lambda _: None):
                loaded.__init__(assemble(Library(), check))
        yield


def killer_of(packs, mutant, tests, seconds):
    """The first test that fails, or None. No test is begun after `seconds` of CPU time."""
    stale, end = set(packs.checks_of(mutant.file)), time.process_time() + seconds
    with ExitStack() as changes:
        try:
            changes.enter_context(_changed_rules(packs, mutant))
            for test in tests:
                for check in test.checks & stale:
                    changes.enter_context(_reloaded(check, checks_dimensions="**" in str(mutant.original)))
                    stale.remove(check)
                if not passes(test.item):
                    return test.item.nodeid
                if time.process_time() > end:
                    print(f"out of time: {mutant.name}", flush=True)
                    break
        except PackError:
            return REFUSED
    return None


def failing_unchanged(tests):
    """The tests that fail when the checks are loaded again with no change. What they caught proves nothing."""
    with ExitStack() as reloads:
        for check in catalogue().names():
            reloads.enter_context(_reloaded(check, checks_dimensions=False))
        return [test.item.nodeid for test in tests if not passes(test.item)]
