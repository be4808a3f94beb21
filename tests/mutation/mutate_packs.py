"""Change the built-in rules one number or sign at a time, and report the share that tests/checks notices.

Nothing is written to the checkout: each change lives in this process's memory, and is undone before the next.
"""

import argparse
import gc
import hashlib
import json
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from math import inf
from pathlib import Path

import pytest
from mutant_trials import REFUSED, failing_unchanged, footprints, killer_of, likeliest_first
from pack_mutants import KINDS, Packs

HERE = Path(__file__).resolve().parent
CHECK_TESTS = HERE.parent / "checks"


class Results:
    """One JSON line a trial. A catch holds until its formula changes; a survival, until any test does too."""

    def __init__(self, path):
        self.path = path
        self.tests = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(CHECK_TESTS.glob("*.py"))))).hexdigest()[:12]
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        self.trials = {trial["mutant"]: trial for trial in map(json.loads, lines)}

    def killer(self, mutant):
        return self.trials.get(mutant.name, {}).get("killer")

    def is_current(self, mutant):
        trial = self.trials.get(mutant.name)
        return trial and trial["original"] == mutant.original and (trial["killer"] or trial["tests"] == self.tests)

    def add(self, mutant, killer, seconds):
        trial = {"mutant": mutant.name, "original": mutant.original, "killer": killer, "tests": self.tests}
        trial["seconds"] = round(seconds, 3)
        self.trials[mutant.name] = trial
        with self.path.open("a", encoding="utf-8") as file:
            print(json.dumps(trial), file=file)


class Trials:
    """A pytest plugin that takes the collected tests and runs them its own way."""

    def __init__(self, packs, mutants, results, seconds):
        self.packs, self.mutants, self.results, self.seconds = packs, mutants, results, seconds

    def pytest_collection(self):
        from hypothesis import Phase, settings

        # Any failing example will do, so none is shrunk.
        settings.register_profile("unshrunk", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        # Formatting a failure takes longer than most tests.
        outcome = "failed" if call.excinfo else "passed"
        return pytest.TestReport(item.nodeid, item.location, {}, outcome, None, call.when)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("the tests cannot be collected")
        gc.set_threshold(100_000)  # the kept frames make a large heap, and walking it would take most of the time
        tests = list(footprints(session.items))
        gc.freeze()
        self._try_each(tests)
        killers = {trial["killer"] for trial in self.results.trials.values()}
        if failing := failing_unchanged(test for test in tests if test.item.nodeid in killers):
            pytest.exit(f"these fail with the rules restored, so delete the results: {failing}", returncode=1)
        return True

    def _try_each(self, tests):
        of_file = defaultdict(list)
        for mutant in self.packs.mutants():
            of_file[mutant.file].append(mutant)
        for number, mutant in enumerate(self.mutants, 1):
            start, checks = time.process_time(), set(self.packs.checks_of(mutant.file))
            killers = [self.results.killer(each) for each in neighbours(mutant, of_file[mutant.file])]
            killer = killer_of(self.packs, mutant, likeliest_first(mutant, checks, tests, killers), self.seconds)
            self.results.add(mutant, killer, time.process_time() - start)
            if number % 100 == 0:
                print(f"{number} of {len(self.mutants)} tried", file=sys.stderr, flush=True)


def neighbours(mutant, of_file):
    """The mutant, then those of its file that the same test may well catch: its owner's, and nearby coefficients."""
    place = of_file.index(mutant)
    nearest = [each for _, each in sorted(enumerate(of_file), key=lambda pair: abs(pair[0] - place))]
    coefficients = [each for each in nearest if each.kind == "coefficient"]
    return [each for each in nearest if each.owner == mutant.owner] + coefficients[:20]


def equivalent_mutants():
    groups = tomllib.loads((HERE / "equivalent.toml").read_text(encoding="utf-8")).get("equivalent", ())
    return {name: group["reason"] for group in groups for name in group["mutants"]}


def print_shares(heading, groups):
    print(f"\n| {heading} | Mutants | Caught | Equivalent | Survived | Caught, of all | Without the equivalent |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, fates in groups.items():
        if total := fates.total():
            caught, equivalent = fates["caught"], fates["equivalent"]
            net = f"{100 * caught / (total - equivalent):.1f} %" if total > equivalent else "-"
            shares = f"{100 * caught / total:.1f} % | {net}"
            print(f"| {name} | {total} | {caught} | {equivalent} | {fates['survived']} | {shares} |")


def report(packs, mutants, results):
    """Print the shares and what was not caught; true if nothing needs attention."""
    reasons = equivalent_mutants()
    by_kind, by_source, by_fate = {kind: Counter() for kind in (*KINDS, "all")}, defaultdict(Counter), defaultdict(list)
    for mutant in mutants:
        fate = "caught" if results.killer(mutant) else "equivalent" if mutant.name in reasons else "survived"
        by_fate[fate].append(mutant)
        for fates in (by_kind[mutant.kind], by_kind["all"], by_source[packs.source_of(mutant.file)]):
            fates[fate] += 1
    print("\nEquivalent:", *(f"{m.name}\n    {reasons[m.name]}" for m in by_fate["equivalent"]), sep="\n  ")
    print("\nSurvivors:", *(f"{m.name}\n    {m.changed}" for m in by_fate["survived"]), sep="\n  ")
    outdated = sorted(reasons.keys() - ({m.name for m in packs.mutants()} - {m.name for m in by_fate["caught"]}))
    if outdated:
        print("\nListed as equivalent, but caught or gone:", *outdated, sep="\n  ")
    print_shares("Kind", by_kind)
    print_shares("Source", dict(sorted(by_source.items())))
    print(f"\nOf those caught, {sum(results.killer(m) == REFUSED for m in mutants)} are refused when the pack loads.")
    return not (by_fate["survived"] or outdated)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filter", nargs="*", help="only mutants whose name holds one of these, such as box-pier")
    default = Path(tempfile.gettempdir(), "steelclause-mutants.jsonl")
    parser.add_argument("--results", type=Path, default=default, help="where trials are kept (default: %(default)s)")
    parser.add_argument("--again", action="store_true", help="try every mutant again, its last killer first")
    parser.add_argument("--seconds", type=float, default=inf, help="give a mutant up as a survivor after this CPU time")
    parser.add_argument("--tests", type=Path, nargs="+", default=[CHECK_TESTS], help="try only these files of tests")
    options = parser.parse_args()
    packs, results = Packs(), Results(options.results)
    mutants = [m for m in packs.mutants() if any(text in m.name for text in options.filter or [""])]
    if not mutants:
        parser.error("no mutant's name holds that")
    equivalent = equivalent_mutants()  # each would cost a run of all its tests
    if waiting := [m for m in mutants if m.name not in equivalent and (options.again or not results.is_current(m))]:
        arguments = [*map(str, options.tests), "-qq", "--capture=no", "--assert=plain", "-p", "no:cacheprovider"]
        # Hypothesis's plugin only explains failures, and slowly.
        arguments += ["-p", "no:hypothesispytest"]
        if status := pytest.main(arguments, [Trials(packs, waiting, results, options.seconds)]):
            return status
    return 0 if report(packs, mutants, results) else 1


if __name__ == "__main__":
    sys.exit(main())
