"""A user's distribution for an input: `normal(900, 90) kN`, or a scipy distribution with its unit."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ..errors import InputError, quoted, suggestion
from ..units.conversion import Floats
from ..units.numbers import MAX_TEXT_LENGTH, normalise, parse_number

_CALL = re.compile(r"([\w.]+) ?\(([^()]*)\) ?(.*)")


def _lognormal(mean: float, sd: float) -> Any:
    spread = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2))


# Each has its parameters, what they must satisfy in words and as a test, and its scipy form.
_PLAIN: dict[str, tuple[str, str, Callable[..., bool], Callable[..., Any]]] = {
    "normal": ("mean, sd", "sd > 0", lambda mean, sd: sd > 0, stats.norm),
    "lognormal": ("mean, sd", "mean > 0 and sd > 0", lambda mean, sd: min(mean, sd) > 0, _lognormal),
    "uniform": ("low, high", "low < high", lambda a, b: a < b, lambda a, b: stats.uniform(a, b - a)),
    "triangular": (
        "low, mode, high",
        "low <= mode <= high and low < high",
        lambda a, c, b: a <= c <= b and a < b,
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
    ),
}


@dataclass(frozen=True)
class Distribution:
    frozen: Any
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
            raise InputError(f"{self.text} has parameters that scipy does not allow") from None
        if samples.shape != (count,) or not np.isfinite(samples).all():
            raise InputError(f"{self.text} must give one finite number a sample")
        return samples


def read_distribution(given: Any) -> Distribution:
    if isinstance(given, str):
        return _parsed(given)
    frozen, unit = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    if not (isinstance(unit, str) and (hasattr(frozen, "rvs") or hasattr(frozen, "icdf"))):
        raise InputError(
            f"expected a text such as 'normal(9, 0.5) mm', or (scipy distribution, unit), got {quoted(given)}"
        )
    if not hasattr(frozen, "dist"):
        return Distribution(frozen, unit, f"{type(frozen).__name__} {unit}".strip())
    parameters = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    return Distribution(frozen, unit, f"scipy.{frozen.dist.name}({', '.join(parameters)}) {unit}".strip())


def _parsed(text: str) -> Distribution:
    call = _CALL.fullmatch(normalise(text)) if len(text) <= MAX_TEXT_LENGTH else None
    if not call:
        raise InputError(f"expected a distribution such as 'normal(9, 0.5) mm', got {quoted(text)}")
    name, arguments, unit = call.groups()
    try:
        parts = [part.rpartition("=") for part in arguments.split(",") if arguments.strip()]
        numbers = [(key.strip(), parse_number(number)) for key, _, number in parts]
    except InputError as error:
        raise InputError(f"{error}; the unit comes last, as in 'normal(9, 0.5) mm'") from None
    plain, named = [number for key, number in numbers if not key], {key: number for key, number in numbers if key}
    try:
        frozen = _of_scipy(name, plain, named) if name.startswith("scipy.") else _of_ours(name, plain, named)
    except OverflowError:
        raise InputError(f"{quoted(text)} is too large to compute with") from None
    return Distribution(frozen, unit, call[0])


def _of_ours(name: str, plain: list[float], named: dict[str, float]) -> Any:
    if name not in _PLAIN:
        hint = suggestion(name, _PLAIN) or f"; use {', '.join(_PLAIN)}, or scipy.NAME"
        raise InputError(f"there is no distribution {quoted(name)}{hint}")
    parameters, condition, allows, make = _PLAIN[name]
    rest = parameters.split(", ")[len(plain) :]
    values = [*plain, *(named[key] for key in rest if key in named)]
    if set(named) != set(rest) or len(values) != len(parameters.split(", ")) or not allows(*values):
        raise InputError(f"expected {name}({parameters}) with {condition}")
    return make(*values)


def _of_scipy(name: str, plain: list[float], named: dict[str, float]) -> Any:
    family = getattr(stats, name.removeprefix("scipy.").removeprefix("stats."), None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(f"scipy.stats has no continuous distribution {quoted(name.removeprefix('scipy.'))}")
    try:
        return family(*plain, **named)
    except TypeError:
        raise InputError(f"expected {name}({family.shapes + ', ' if family.shapes else ''}loc, scale)") from None
