"""An independent working of Terazawa et al., in N, mm and MPa: slow, plain, and sharing nothing with the engine."""

import math
from types import SimpleNamespace

import rainflow
from scipy.integrate import quad
from scipy.optimize import brentq

# Tables 1 and 2: diameter, thickness, buckling length, yield stress.
C206 = (127.0, 2.0, 884.0, 254.0)
C207 = (139.8, 2.0, 975.0, 304.0)
C208 = (165.2, 2.0, 1154.0, 274.0)
C406 = (127.0, 2.0, 1768.0, 254.0)
C407 = (139.8, 2.0, 1949.0, 304.0)
C408 = (165.2, 2.0, 2308.0, 274.0)
SLENDER = (89.1, 3.2, 3000.0, 325.0)
VERY_SLENDER = (89.1, 2.2, 4400.0, 325.0)


def inputs_of(sizes, strains=None, **more):
    diameter, thickness, length, stress = sizes
    inputs = {
        "diameter": f"{diameter!r} mm",
        "thickness": f"{thickness!r} mm",
        "buckling_length": f"{length!r} mm",
        "yield_stress": f"{stress!r} MPa",
    }
    if strains is not None:
        inputs["strain_history"] = {"values": [float(strain) for strain in strains], "unit": ""}
    return inputs | more


def sized(slenderness=40.0, diameter_ratio=50.0, diameter=200.0):
    thickness = diameter / diameter_ratio
    return diameter, thickness, slenderness * math.hypot(diameter, diameter - 2 * thickness) / 4, 300.0


def in_metres(sizes):
    names = ("diameter", "thickness", "buckling_length")
    return {name: f"{size / 1000!r} m" for name, size in zip(names, sizes, strict=False)}


def breached(result):
    return {breach.quantity for breach in result.out_of_range}


def remarked(result):
    return {remark.name for remark in result.remarks}


def protocol(last_amplitude, last_cycle):
    """Section 2.2, up to the tension peak of that cycle. Amplitudes are in %."""
    strains = []
    for amplitude, cycles in [(0.05, 2), (0.1, 3), (0.25, 3), (0.4, 3), (0.5, 3), (1, 3), (2, 1)]:
        strains += [-amplitude / 100, amplitude / 100] * (last_cycle if amplitude == last_amplitude else cycles)
        if amplitude == last_amplitude:
            return strains
    raise ValueError(last_amplitude)


def tube(sizes, modulus=205000.0):
    d, t, length, fy = sizes
    area = math.pi / 4 * (d**2 - (d - 2 * t) ** 2)
    slenderness = length / math.sqrt(math.pi / 64 * (d**4 - (d - 2 * t) ** 4) / area)
    critical = math.pi * math.sqrt(modulus / (0.6 * fy))
    euler = math.pi**2 * modulus / slenderness**2
    return SimpleNamespace(
        area=area,
        slenderness=slenderness,
        diameter_ratio=d / t,
        yield_strain=fy / modulus,
        critical_slenderness=critical,
        euler_ratio=euler / fy,
        centric_buckling_stress=fy * (1 - 0.4 * (slenderness / critical) ** 2) if slenderness < critical else euler,
        local_buckling_strain=0.0683 * (fy / modulus) ** -0.39 * (d / t) ** -1.39,
    )


def buckling_stress(sizes, eccentricity):
    member, fy, kappa = tube(sizes), sizes[3], 6 * eccentricity / sizes[0]
    if not kappa:
        return member.centric_buckling_stress

    def residual(s):
        return math.pi**2 * 205000 / s * (1 - kappa / (3 * (fy / s - 1))) ** 3 - member.slenderness**2

    return min(member.centric_buckling_stress, brentq(residual, 1e-6, fy / (1 + kappa / 3), xtol=1e-13))


def m6_parameters(sizes):
    member = tube(sizes)
    ne, ratio = member.euler_ratio, member.diameter_ratio
    return {
        "p1": 2.153 * math.exp(0.0415 * ratio) / ne,
        "p2": 4 / ne + 0.6,
        "p3_initial": 1 / (0.001 * ne + 0.97),
        "p3_final": 1 / (0.038 * ne + 1.9),
        "p4": -3.21 / (ne * ratio) - 0.142,
    }


def hysteresis(sizes, strains):
    member = tube(sizes)
    p1, p2, p3_first, p3_last, p4 = m6_parameters(sizes).values()
    ne, n0 = member.euler_ratio, member.centric_buckling_stress / sizes[3]
    nc = brentq(lambda n: p1 * n**3 + p2 * n**2 - 1, 0, 2, xtol=1e-15)
    q1, q2, q3 = max(0, (3 - 1 / ne) / 10), 0.115 / ne + 0.36, 0.3 * ne**0.5 + 0.24
    s = SimpleNamespace(a=1, p=1, n_p=1, b=-n0, q=-n0, n_q=-n0, nd=n0, p3=p3_first, zeta=0, z=0)

    def ft(x):
        return (s.p3 * (s.a - x) + 1) ** -1.5

    def g(x):
        return -s.nd / nc / math.sqrt(p1 * (s.b + nc - x) + p2)

    def stage_at(x):
        return "A" if x > s.a else "B" if x > s.p else "D" if x < s.q else "C"

    def line(x):
        return s.n_q + (s.n_p - s.n_q) * (x - s.q) / (s.p - s.q)

    def force(x):
        return {"A": lambda _: 1.0, "B": ft, "C": line, "D": g}[stage_at(x)](x)

    x, n, stage, work, forces, stages = 0.0, 0.0, "C", 0.0, [], []
    for strain in strains:
        new = strain / member.yield_strain
        if stage == "D" and new > x:
            travel = s.q - x
            s.zeta, s.z = s.zeta + travel, s.z + travel
            s.p3 = p3_last + (p3_first - p3_last) * (1 - min(s.zeta / 4, 1)) ** 2
            s.a += max(0, math.log(q1 * travel + 1) - q2 * (s.b - s.q))
            s.q, s.n_q, s.p = x, n, max(x, s.a - q3 * (s.b - x))
            if ft(s.p) - s.n_q > s.p - s.q + 1e-12:
                s.p = brentq(lambda y: s.n_q + y - s.q - ft(y), s.p, s.a, xtol=1e-15)
            s.n_p = ft(s.p)
        elif stage in "AB" and new < x:
            s.nd, s.zeta = n0 * (s.z + 1) ** p4, 0
            if stage == "A":
                s.a, s.b = x, x - 1 - s.nd
            else:
                s.b += (s.a - 1 - s.nd - s.b) * (x - s.p) / (s.a - s.p)
            s.p, s.n_p, s.q = x, n, s.b - (s.a - x) / q3
            if s.n_p - g(s.q) > s.p - s.q + 1e-12:
                s.q = brentq(lambda y: s.n_p - s.p + y - g(y), s.p - s.n_p - s.nd - 1e-9, s.q, xtol=1e-15)
            s.n_q = g(s.q)
        if new != x:
            low, high = sorted((x, new))
            kinks = [point for point in (s.q, s.p, s.a) if low + 1e-9 < point < high - 1e-9]
            work += math.copysign(1, new - x) * quad(force, low, high, points=kinks or None)[0]
            x, stage, n = new, stage_at(new), force(new)
        forces.append(n)
        stages.append(stage)
    travel = s.z + (s.q - x if stage == "D" else 0)
    return SimpleNamespace(
        forces=forces, stages=stages, travel=travel, strength=n0 * (travel + 1) ** p4, energy=work * member.yield_strain
    )


def local_strains(sizes, strains):
    d, t, length, _ = sizes
    member = tube(sizes)
    beta = min(2, max(1, (d / t - 20) / 15))
    k, fold = d / (length * (1 - math.pi / 4)), math.pi * math.sqrt(d * t / 6)
    longest, local = 0.0, []
    for strain in strains:
        longest = max(longest, strain)
        drop = longest - strain
        if drop < member.centric_buckling_stress / 205000:
            local.append(drop)
        elif drop < member.local_buckling_strain:
            local.append(k * math.acos(1 - drop))
        else:
            onset = math.acos(1 - member.local_buckling_strain)
            turn = math.acos(1 - drop) - onset
            phi = math.acos(max(-1, math.cos(turn) - d / fold * math.sin(turn)))
            local.append(1.5 * t / fold * phi * beta + k * onset)
    return local


def turning_points(history):
    points = []
    for value in history:
        if points and value == points[-1]:
            continue
        if len(points) > 1 and (value > points[-1]) == (points[-1] > points[-2]):
            points.pop()
        points.append(value)
    return points


def cycles_of(points):
    if len(points) == 2:  # The package finds nothing in two points.
        return [(abs(points[1] - points[0]), 0.5)]
    return [(size, count) for size, _, count, _, _ in rainflow.extract_cycles(points)]


def fatigue(points, yield_strain):
    """S, m and Sf in %, and S / Sf."""
    plastic = [(size, count) for size, count in cycles_of(points) if size > 2 * yield_strain]
    if not plastic:
        return 0.0, None, None, 0.0
    total = 200 * sum(count * (size - 2 * yield_strain) for size, count in plastic)
    classed = sum(count * (2 * math.ceil(size / 0.02) - 200 * yield_strain) for size, count in plastic)
    mean = classed / sum(count for _, count in plastic)
    capacity = 3857 * mean**-1.13
    return total, mean, capacity, total / capacity
