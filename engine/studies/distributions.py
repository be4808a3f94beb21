"""A user's distribution for an input: `normal(900, 90) kN`, or a scipy distribution with its unit."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ..errors import InputError, fault, quoted, suggestion
from ..messages import Message
from ..units.conversion import Floats
from ..units.numbers import MAX_TEXT_LENGTH, normalise, parse_number

_CALL = re.compile(r"([\w.]+) ?\(([^()]*)\) ?(.*)")


def _lognormal(mean: float, sd: float) -> Any:
    spread = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2))


# For each name: its parameters, their conditions as text and as a test, and its scipy form.
_PLAIN: dict[str, tuple[str, list[str], Callable[..., bool], Callable[..., Any]]] = {
    "normal": ("mean, sd", ["sd > 0"], lambda mean, sd: sd > 0, stats.norm),
    "lognormal": ("mean, sd", ["mean > 0", "sd > 0"], lambda mean, sd: min(mean, sd) > 0, _lognormal),
    "uniform": ("low, high", ["low < high"], lambda a, b: a < b, lambda a, b: stats.uniform(a, b - a)),
    "triangular": (
        "low, mode, high",
        ["low <= mode <= high", "low < high"],
        lambda a, c, b: a <= c <= b and a < b,
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
    ),
}


@dataclass(frozen=True)
class Distribution:
    frozen: Any  # scipy's distribution with its parameters set
    unit: str
    text: str

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        try:
            with np.errstate(all="ignore"):
                if hasattr(self.frozen, "rvs"):
                    samples = np.asarray(self.frozen.rvs(size=count, random_state=generator), dtype=float)
                else:
                    samples = np.asarray(self.frozen.sample(count, rng=generator), dtype=float)
        except (ArithmeticError, TypeError, ValueError):
            raise InputError(fault(None, "study.bad-parameters", text=self.text)) from None
        if samples.shape != (count,) or not np.isfinite(samples).all():
            raise InputError(fault(None, "study.bad-samples", text=self.text))
        return samples


def read_distribution(given: object) -> Distribution:
    if isinstance(given, str):
        return _parsed(given)
    frozen: Any  # scipy's distributions share no base class
    frozen, unit = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    if not (isinstance(unit, str) and (hasattr(frozen, "rvs") or hasattr(frozen, "icdf"))):
        raise InputError(fault(None, "study.expected-text-or-scipy", got=quoted(given)))
    if not hasattr(frozen, "dist"):
        return Distribution(frozen, unit, f"{type(frozen).__name__} {unit}".strip())
    parameters = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    return Distribution(frozen, unit, f"scipy.{frozen.dist.name}({', '.join(parameters)}) {unit}".strip())


def _parsed(text: str) -> Distribution:
    call = _CALL.fullmatch(normalise(text)) if len(text) <= MAX_TEXT_LENGTH else None
    if not call:
        raise InputError(fault(None, "study.expected-distribution", got=quoted(text)))
    name, arguments, unit = call.groups()
    try:
        parts = [part.rpartition("=") for part in arguments.split(",") if arguments.strip()]
        numbers = [(key.strip(), parse_number(number)) for key, _, number in parts]
    except InputError as error:
        raise InputError(fault(None, "study.unit-comes-last", cause=error.found)) from None
    plain, named = [number for key, number in numbers if not key], {key: number for key, number in numbers if key}
    try:
        frozen = _from_scipy(name, plain, named) if name.startswith("scipy.") else _built_in(name, plain, named)
    except OverflowError:
        raise InputError(fault(None, "study.too-large", text=quoted(text))) from None
    return Distribution(frozen, unit, call[0])


def _built_in(name: str, plain: list[float], named: dict[str, float]) -> Any:
    if name not in _PLAIN:
        hint = suggestion(name, _PLAIN) or Message("study.known-distributions", names=list(_PLAIN))
        raise InputError(fault(None, "study.unknown-distribution", name=quoted(name), hint=hint))
    parameters, conditions, allows, make = _PLAIN[name]
    rest = parameters.split(", ")[len(plain) :]
    values = [*plain, *(named[key] for key in rest if key in named)]
    if set(named) != set(rest) or len(values) != len(parameters.split(", ")) or not allows(*values):
        raise InputError(fault(None, "study.expected-conditions", call=f"{name}({parameters})", conditions=conditions))
    return make(*values)


def _from_scipy(name: str, plain: list[float], named: dict[str, float]) -> Any:
    family = getattr(stats, name.removeprefix("scipy.").removeprefix("stats."), None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(fault(None, "study.unknown-to-scipy", name=quoted(name.removeprefix("scipy."))))
    try:
        return family(*plain, **named)
    except TypeError:
        call = f"{name}({family.shapes + ', ' if family.shapes else ''}loc, scale)"
        raise InputError(fault(None, "study.expected-call", call=call)) from None
