"""A service on a free loopback port, and the cases that the tests send it."""

import json
import threading
import tomllib
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import weld_case

from steelclause.evaluation.runner import catalogue

ROOT = Path(__file__).parents[2]
CASE_FILES = sorted((ROOT / "examples").glob("*.toml"))
WELD = {"check": "fillet-weld", "inputs": weld_case.WELD}


def weld(**inputs):
    return WELD | {"inputs": WELD["inputs"] | inputs}


@cache
def example_cases():
    """Every case file in examples/, and every worked example of the rules."""
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in CASE_FILES]
    rulesets = [catalogue().runner(name).ruleset for name in catalogue().names()]
    return files + [{"check": r.name, "inputs": e.inputs} for r in rulesets for e in r.examples.values()]


def write_cases(folder, cases):
    paths = [folder / f"{number}.json" for number in range(len(cases))]
    for path, case in zip(paths, cases, strict=True):
        path.write_text(json.dumps(case), encoding="utf-8")
    return paths


@contextmanager
def serving(packs=()):
    from steelclause.service.server import Server

    server = Server(catalogue(packs), "127.0.0.1", 0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield server.url.rstrip("/")
    finally:
        server.stop()
        thread.join()
