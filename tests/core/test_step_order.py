from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.trace.trace import trace


def weld_steps():
    runner = catalogue().runner("fillet-weld")
    return trace(runner.run(Case("fillet-weld", next(iter(runner.ruleset.examples.values())).inputs))).steps


def test_typed_inputs_are_the_first_steps():
    is_typed = [step.typed is not None for step in weld_steps()]
    assert is_typed == sorted(is_typed, reverse=True)


def test_what_a_rebinding_sets_heads_its_group_and_nothing_is_read_before_it_is_made():
    steps = weld_steps()
    origins = [step.origin for step in steps if step.scope and step.scope.owner.name == "obtuse_ultimate_strength"]
    assert origins == ["binding"] * origins.count("binding") + ["rule"] * origins.count("rule")
    assert all(read < step.number for step in steps for read in step.reads)
