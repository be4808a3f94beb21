"""Random toy checks with cases to run through them. Values come from a small set, so that ties and zeros are common.

Some ties hold only to within round-off, as 0.1 × 3 and 0.3 do, or sin 30° and 0.5.
"""

from toy_packs import toy

VALUES = (-2.0, -1.0, 0.0, 0.1, 0.3, 0.5, 1.0, 1.0, 2.0, 3.0)
INPUTS = ("a", "b", "c", "d")


class Writer:
    """Writes random rules. They hold searches and functions of whole series only if `with_searches`."""

    def __init__(self, random, with_searches):
        self.random, self.with_searches, self.names, self.rules = random, with_searches, list(INPUTS), {}

    def one_of(self, *makers):
        return self.random.choice(makers)()

    def name(self):
        return self.random.choice(self.names)

    def constant(self):
        return str(self.random.choice(VALUES))

    def number(self, depth=2):
        if not depth or self.random.random() < 0.3:
            return self.one_of(self.name, self.name, self.name, self.constant)
        pick, x, y = self.random.choice, self.number(depth - 1), self.number(depth - 1)
        return self.one_of(
            *[lambda: f"({x} {pick('++--**/')} {y})"] * 6,
            lambda: f"{pick(('min', 'max'))}({x}, {y})",
            lambda: f"{pick(('abs', 'sqrt', 'ceil', 'floor', '-'))}({x})",
            lambda: f"({x}) ** {pick((0, 2, 2, -1, 3, 0.5, 1.5))}",
            lambda: f"at({self.name()}, {pick(self.names)}={x})",
            lambda: self.trigonometry(x),
            lambda: pick((f"exp(min({x}, 9))", f"{pick(('ln', 'log10', 'atan', 'asin'))}({x})", f"atan2({x}, {y})")),
            lambda: pick((f"sum(s * {x})", "largest(s)")) if self.with_searches else x,
            lambda: self.search() if self.with_searches and self.names[-1] in "ef" else x,
        )

    def trigonometry(self, multiple):
        function = self.random.choice(("sin", "sin", "cos", "cos", "tan"))
        return f"{function}({multiple} * {self.random.choice((30, 30, 45, 60, 90))}[deg])"

    def search(self):
        method = self.random.choice(("peak", "least", "root", "first_root"))
        return f"{method}(e, {self.random.choice(INPUTS)}=(0, {self.one_of(self.name, lambda: '2')}))"

    def comparison(self, operators=("<", "<=", ">", ">=", "==", "!=")):
        name = self.name()
        left = self.random.choice((name, name, f"ceil({name})", f"{name} * 3", self.trigonometry(name)))
        return f"{left} {self.random.choice(operators)} {self.number(1)}"

    def condition(self, depth=2, questions=("given", "known", "exists")):
        def inner():
            return self.condition(depth - 1, questions)

        simple = (self.comparison,) * 4 + (
            lambda: f"{self.constant()} <= {self.name()} < {self.name()}",
            lambda: f"{self.random.choice(questions)}({self.name()})",
        )
        joined = (lambda: f"({inner()} and {inner()})", lambda: f"({inner()} or {inner()})", lambda: f"not {inner()}")
        return self.one_of(*simple, *(joined if depth else ()))

    def afterwards(self):
        return {"when": self.condition(1, ("given", "known", "exists", "used", "used"))}

    def limits(self, owner):
        if self.random.random() < 0.6:
            return []
        basis = self.random.choice(("stated",) * 6 + ("physical",))
        limit = self.one_of(self.comparison, lambda: f"{owner} <= {self.constant()}", lambda: f"-1 < {owner} <= 2")
        return [{basis: limit} | self.one_of(dict, dict, self.afterwards)]

    def branch(self, owner):
        if self.random.random() < 0.15:
            return {self.random.choice(("unattainable", "unattainable", "refuse")): "no"}
        return {"formula": self.number(), "limits": self.limits(owner)}

    def add_rule(self, name):
        cases = [{"when": self.condition()} | self.branch(name) for _ in range(self.random.choice((0, 0, 1, 1, 2)))]
        cases += [self.branch(name)] if not cases or self.random.random() < 0.9 else []
        policy = {self.random.choice(("holds", "recomputes")): [self.name()]}
        self.rules[name] = {"cases": cases, "limits": self.limits(name)} | policy
        self.names.append(name)


def random_check(folder, random, *, with_searches=True):
    writer = Writer(random, with_searches)
    inputs = {name: {"limits": writer.limits(name)} for name in INPUTS} | {"s": {"axis": "step"}}
    for name in "efghi":
        writer.add_rule(name)
    header = f'optional_results = ["g", "h"]\nlimits_apply = "{random.choice(("always", "when-used"))}"'
    more = f'[remark.note]\ntext = "Note"\nwhen = "{writer.afterwards()["when"]}"\n'
    for number in range(random.choice((1, 2, 3))):
        more += f'[verdict.v{number}]\nlabel = "V"\nholds = "{writer.comparison(("<", "<=", ">", ">="))}"\n'
        more += f'when = "{writer.condition(1)}"\n' if random.random() < 0.4 else ""
    return toy(folder, inputs, writer.rules, header=header, more=more)


def random_inputs(random, count):
    """The inputs that all cases share, and those with one value a case."""
    given = ["a", *(name for name in "bcd" if random.random() < 0.85), *(n for n in "ef" if random.random() < 0.15)]
    varying = [name for name in given if name == "a" or random.random() < 0.5]
    shared = {name: random.choice(VALUES) for name in given if name not in varying}
    shared |= {"s": random.choices(VALUES, k=count)} if random.random() < 0.8 else {}
    return shared, {name: random.choices(random.sample(VALUES, 4), k=count) for name in varying}


# Pairs that are equal on paper when `one` is 1, though not as doubles.
TIES = (
    ("sin(one * 30[deg])", "0.5"),
    ("cos(one * 60[deg])", "0.5 * one"),
    ("tan(one * 45[deg])", "1"),
    ("cos(one * 270[deg]) + sin(one * 180[deg])", "0"),
    ("-0.1 * 3 * one", "-0.3 * one"),
    ("(1000 * one) ** (1 / 3)", "10"),
    ("exp(ln(10 * one))", "10"),
    ("floor(0.3 * one / 0.1) + ceil(0.1 * 3 * one / 0.3)", "4"),
)
_DIGITS = {"<": 1, "<=": 10, "==": 100, "!=": 1000, ">=": 10_000, ">": 100_000}
TIED = _DIGITS["<="] + _DIGITS["=="] + _DIGITS[">="]


def tie_check(folder, left, right):
    """A check that plainly passes, with `signs` equal to TIED, only if the two formulas count as equal."""
    rules = {
        f"sign_{digit}": {"cases": [{"when": f"{left} {operator} {right}", "formula": str(digit)}, {"formula": "0"}]}
        for operator, digit in _DIGITS.items()
    }
    rules["signs"] = ("", " + ".join(rules))
    limits = [{"stated": f"{right} <= {left} <= {right}"}]
    return toy(folder, {"one": {"limits": limits}}, rules, holds=f"abs({left}) + one >= abs({right}) + one")
