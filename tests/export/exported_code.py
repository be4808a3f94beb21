"""Builds exported code, runs cases through it, and compares its answers with the engine's."""

import json
import os
import shutil
import subprocess

import pytest

from steelclause import InputError
from steelclause.evaluation import Case
from steelclause.export.targets import exported_files
from steelclause.trace.json_line import exit_status, json_line

STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror")
SANITIZED = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")

# The exported program, once for each line of arguments: a process for each case would cost more than the cases.
C_DRIVER = """
#define STEELCLAUSE_MAIN
#define main run_once
#include "rules.c"
#undef main
int main(void)
{
    static char line[100000];
    while (fgets(line, sizeof line, stdin)) {
        char *words[200] = {line};
        int count = 1;
        for (char *word = strtok(line, " \\n"); word; word = strtok(NULL, " \\n")) words[count++] = word;
        printf("%d\\n", run_once(count, words));
    }
    return 0;
}
"""
NODE_DRIVER = """
import { readFileSync } from "node:fs";
import { InputError, run } from "./rules.mjs";
const answer = (inputs) => {
    try { return run(inputs); } catch (error) {
        if (error instanceof InputError) return { error: error.message };
        throw error;
    }
};
console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(answer)));
"""


def call(program, *arguments, folder, given=None):
    """A program's output. Without the program the test is skipped, or fails where programs are required."""
    if "/" not in str(program) and not shutil.which(program):
        (pytest.fail if os.environ.get("STEELCLAUSE_REQUIRE_PROGRAMS") else pytest.skip)(f"{program} is not on PATH")
    # Nothing is allocated, and the leak checker cannot run in some containers.
    settings = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run(
        [program, *arguments], cwd=folder, input=given, capture_output=True, encoding="utf-8", env=settings, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout[-2000:] + done.stderr[:4000]
    return done.stdout


def write_code(outcome, folder, language="en"):
    for target, name in (("c", "rules.c"), ("js", "rules.mjs")):
        for path, text in exported_files(outcome, target, folder / name, language).items():
            path.write_text(text, encoding="utf-8")


def as_argument(value):
    return ",".join(map(as_argument, value)) if isinstance(value, list) else json.dumps(value).strip('"')


def in_c(folder, cases, flags=SANITIZED):
    (folder / "driver.c").write_text(C_DRIVER)
    call("gcc", "-std=c99", *STRICT, *flags, "driver.c", "-o", "driver", "-lm", folder=folder)
    given = "".join(" ".join(f"{name}={as_argument(value)}" for name, value in case.items()) + "\n" for case in cases)
    lines = call(folder / "driver", folder=folder, given=given).split("\n")
    return [json.loads(line) | {"status": int(status)} for line, status in zip(lines[::2], lines[1::2], strict=False)]


def in_node(folder, cases):
    (folder / "driver.mjs").write_text(NODE_DRIVER)
    return json.loads(call("node", "driver.mjs", folder=folder, given=json.dumps(cases)))


def engine_case(runner, inputs, want=None):
    """The case that plain values stand for."""

    def typed(name, value):
        quantity = runner.public[name].quantity
        return {"values": value, "unit": quantity.unit} if quantity.is_number else value

    return Case(runner.ruleset.name, {name: typed(name, value) for name, value in inputs.items()}, want or {})


def in_engine(runner, inputs, want=None):
    try:
        outcome = runner.run_one(engine_case(runner, inputs, want))
        return json_line(outcome) | {"status": exit_status(outcome)}
    except InputError as error:
        return {"error": str(error), "status": 2}


def judgement(line):
    if "error" in line:
        return "bad input"
    limits = [[(x["quantity"], x["basis"], x["limit"]) for x in line[k]] for k in ("out_of_range", "unchecked_limits")]
    remarks = [remark if isinstance(remark, str) else remark["name"] for remark in line["remarks"]]
    return line["verdict"], line["plain_pass"], limits, remarks, {k: v["unit"] for k, v in line["values"].items()}


def assert_agree(cases, expected, found, tolerance, zero=0.0):
    def near(value):
        is_number = isinstance(value[0] if isinstance(value, list) and value else value, float)
        return pytest.approx(value, rel=tolerance, abs=zero) if is_number else value

    for case, ours, theirs in zip(cases, expected, found, strict=True):
        context = (case, ours, theirs)
        assert judgement(theirs) == judgement(ours), context
        assert theirs.get("status", ours["status"]) == ours["status"], context
        if "error" not in ours:
            assert theirs["ratio"] == near(ours["ratio"]), context
            for name, value in ours["values"].items():
                assert theirs["values"][name]["value"] == near(value["value"]), (name, *context)
