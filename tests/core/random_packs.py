"""Random toy checks with cases to run through them. Values come from a small set, so that ties and zeros are common."""

from toy_packs import toy

VALUES = (-2.0, -1.0, 0.0, 0.5, 1.0, 1.0, 2.0, 3.0)
INPUTS = ("a", "b", "c", "d")


class Writer:
    def __init__(self, random):
        self.random, self.names, self.rules = random, list(INPUTS), {}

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
            lambda: f"({x}) ** {pick((0, 2, 2, -1))}",
            lambda: f"at({self.name()}, {pick(self.names)}={x})",
            lambda: self.one_of(lambda: f"sum(s * {x})", lambda: "largest(s)", lambda: f"cos({x} * 90[deg])"),
            lambda: self.search() if self.names[-1] in "ef" else x,
        )

    def search(self):
        method = self.random.choice(("peak", "least", "root", "first_root"))
        return f"{method}(e, {self.random.choice(INPUTS)}=(0, {self.one_of(self.name, lambda: '2')}))"

    def comparison(self, operators=("<", "<=", ">", ">=", "==", "!=")):
        left = self.one_of(self.name, self.name, lambda: f"ceil({self.name()})", lambda: f"{self.name()} * 2")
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


def random_check(folder, random):
    writer = Writer(random)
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
