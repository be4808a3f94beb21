"""What the record tests share."""

import json

from command_line import steelclause

from steelclause.records.record import fingerprint

BEAM = {"method": "history", "detail": "scallop", "design_strength": "325 MPa", "yield_rotation": "0.005 rad"}

SOURCE = """\
[source]
short = "Office"
record = "Office practice"
[clause.bar]
place = "1"
text = "A bar in tension."
"""
BAR = """\
[check]
title = "Bar"
results = ["resistance", "weight"]
[input.area]
symbol = "A"
label = "Area"
unit = "mm^2"
limits = [{ tested = "area <= 500[mm^2]", cite = "office:bar" }]
[input.force]
symbol = "N"
label = "Force"
unit = "kN"
[rule.resistance]
symbol = "R"
label = "Resistance"
unit = "kN"
cite = "office:bar"
formula = "area * 200[MPa]"
[rule.weight]
symbol = "w"
label = "Weight"
unit = "N/m"
cite = "office:bar"
formula = "area * 7.7e-5[N/mm^3]"
[verdict.strength]
label = "Strength"
holds = "force <= resistance"
cite = "office:bar"
"""


def command(*arguments):
    """The exit status, and all that was printed."""
    done = steelclause(*arguments)
    return done.status, done.out + done.err


def write_case(path, check, inputs, **tables):
    path.write_text(json.dumps({"check": check, "inputs": inputs, **tables}))
    return path


def write_pack(folder, rules=BAR):
    folder.mkdir(exist_ok=True)
    (folder / "office.toml").write_text(SOURCE)
    (folder / "bar.toml").write_text(rules)
    return folder


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def edit(path, change, *, reseal):
    record = load(path)
    change(record)
    path.write_text(json.dumps(record | ({"fingerprint": fingerprint(record)} if reseal else {})))


def step(record, name):
    return next(step for step in record["steps"] if step["id"] == name)
