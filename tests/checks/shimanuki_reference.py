"""Shimanuki's brittle-fracture method in plain Python, apart from the rules: mm, MPa, s, J, degC and fractions."""

from itertools import pairwise
from math import exp, log, pi, sqrt

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

UNITS = {
    "MPa": "yield_stress tensile_strength elastic_modulus dynamic_yield_stress",
    "mm": "thickness crack_size structure_ctod equivalent_ctod critical_ctod allowable_crack_size",
    "degC": "temperature charpy_temperature equivalent_temperature",
    "K": "rate_shift prestrain_shift heating correlation_shift",
    "J": "charpy_energy required_charpy peak_required_charpy",
    "1/s": "strain_rate",
}
UNIT_OF = {name: unit for unit, names in UNITS.items() for name in names.split()}

# Table 6.3.1, with a 25 mm plate at 5 % strain.
TRIAL = {
    "yield_stress": 350,
    "tensile_strength": 500,
    "uniform_elongation": 0.2,
    "thickness": 25,
    "temperature": 0,
    "strain_rate": 0.1,
    "crack_size": 1,
    "local_strain": 0.05,
}


def typed(case):
    """The case as a user would type it."""
    return {name: f"{float(value)!r} {UNIT_OF[name]}" if name in UNIT_OF else value for name, value in case.items()}


def without(case, *names):
    return {name: value for name, value in case.items() if name not in names}


def work(case):
    """Every quantity at the case's local strain. One that the case gives is kept."""
    v = dict(case)
    put = v.setdefault
    sy, temperature, rate, e = v["yield_stress"], v["temperature"], v["strain_rate"], v["local_strain"]
    modulus, u, es = put("elastic_modulus", 206000), v["uniform_elongation"], put("skeleton_strain", 0)
    ey = put("yield_strain", sy / modulus)
    ratio = put("yield_ratio", sy / v["tensile_strength"])
    n = 1 / put("hardening_exponent", log(log(1 + u) / ey) / log(v["tensile_strength"] * (1 + u) / sy))

    def dynamic(r):
        bracket = 1 / ((temperature + 273) * log(1e8 / r)) - 1 / (293 * log(1e12))
        return sy * exp(1.8e-10 * 293 * modulus / ey**2 * bracket)

    def tip(r, stress):
        i = 2.0534 + 5.118 * n - 3.3272 * n * n
        m = 5.6919 + 1.1205 * n + 0.96212 * n * n
        f = 0.8202 - 0.21718 * n - 0.41565 * n * n
        return f / (1 + n) * (m * modulus / (1.9 * pi * i * stress)) ** (n / (1 + n)) * e ** ((n - 1) / (n + 1)) * r

    def energy(x):
        return sy * ey / (1 + n) * (x / ey) ** (1 + n)

    opening = pi / 2 * (e / ey) ** 2 if e < ey else pi / 8 * (9 * e / ey - 5)
    delta = put("structure_ctod", v["crack_size"] * ey * opening)
    beta = float(np.interp(e, [ey, 0.0055, 0.018], [1, 0.29, 0.2]))
    if v.get("constraint_model") != "curve":
        floor = float(np.interp(ratio, [0.6, 0.7, 0.75, 0.8], [0.6, 0.5, 0.4, 0.3]))
        beta = floor + (1 - floor) * (beta - 0.2) / 0.8
    demand = put("equivalent_ctod", put("constraint_factor", beta) * delta) / 0.004
    fast, slow = tip(rate, put("dynamic_yield_stress", dynamic(rate))), tip(1e-4, dynamic(1e-4))
    shift = put("rate_shift", (temperature + 273) * (log(1e8 / fast) / log(1e8 / slow) - 1))
    shift += put("prestrain_shift", -300 * es if es < 0.1 else -165 * es - 13.5)
    heat = energy(e) + (energy(es) if v.get("prestrain_heating") else 0)
    shift += put("heating", put("heat_retention", float(rate >= 0.1)) * heat / (0.48 * 7.85))
    gap = put("equivalent_temperature", temperature + shift) - v.get("charpy_temperature", 0)
    gap += put("correlation_shift", 123 - 0.19 * sy - 6 * sqrt(v["thickness"]))
    put("required_charpy", 225 / (1 + (225 / demand - 1) * exp(0.05 * gap)) if demand < 225 else None)
    if "charpy_energy" in v:
        put("critical_ctod", 0.9 / (1 + (225 / v["charpy_energy"] - 1) * exp(-0.05 * gap)))
    return v


def _greatest(case, measure):
    def at(strain):
        return measure(work(case | {"local_strain": strain}))

    end = case["local_strain"]
    grid = np.geomspace(min(end, work(case)["yield_strain"]) / 1000, end, 600)
    best = int(np.argmax([at(strain) for strain in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    inner = minimize_scalar(lambda strain: -at(strain), bounds=bounds, options={"xatol": 1e-12})
    return max((at(end), end), (-inner.fun, inner.x))


def peak(case):
    """The greatest required Charpy energy on the path, and its strain."""
    return _greatest(case, lambda v: v["required_charpy"])


def allowable_crack_size(case):
    return case["crack_size"] / _greatest(case, lambda v: v["equivalent_ctod"] / v["critical_ctod"])[0]


def critical_strain(case):
    def excess(strain):
        v = work(case | {"local_strain": strain})
        return v["equivalent_ctod"] - v["critical_ctod"]

    yield_strain = work(case)["yield_strain"]
    for low, high in pairwise(np.geomspace(yield_strain / 1000, 100 * yield_strain, 1500)):
        if excess(high) >= 0:
            return brentq(excess, low, high, xtol=1e-16)
    return None


def beam_rotation(end_strain, yield_strain, n, depth, width, web, flange, span):
    """The integral of curvature times moment as it stands, not by parts, in units of the yield stress."""

    def moment_and_slope(curvature):
        core = yield_strain / curvature
        moment = slope = 0
        for breadth, low, high in ((web, 0, depth / 2 - flange), (width, depth / 2 - flange, depth / 2)):
            edge = min(max(core, low), high)
            elastic = 2 * breadth * (edge**3 - low**3) / (3 * core)
            plastic = 2 * breadth * (high ** (2 + n) - edge ** (2 + n)) / ((2 + n) * core**n)
            moment += elastic + plastic
            slope += (elastic + n * plastic) / curvature
        return moment, slope

    def integrand(curvature):
        moment, slope = moment_and_slope(curvature)
        return curvature * moment * slope

    end = 2 * end_strain / depth
    kinks = [min(end, yield_strain / lever) for lever in (depth / 2, depth / 2 - flange)]
    area = sum(quad(integrand, low, high, epsabs=0, epsrel=1e-12)[0] for low, high in pairwise([0, *kinks, end]))
    return span * area / moment_and_slope(end)[0] ** 2
