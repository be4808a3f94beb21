"""The fillet-weld chain as a user of each peer would write it: N, mm and rad, with no units and no limits."""

from typing import Any

import efficalc as ef
import numpy as np
from efficalc.calculation_runner import CalculationRunner
from efficalc.report_builder import ReportBuilder
from openfisca_core.entities import build_entity
from openfisca_core.periods import DateUnit
from openfisca_core.simulations import SimulationBuilder
from openfisca_core.taxbenefitsystems import TaxBenefitSystem
from openfisca_core.variables import Variable

Case = dict[str, Any]
Answer = tuple[Any, Any]  # the capacity in N, and whether the welds and the plate carry the tension

INPUTS = (
    "leg_size",
    "obtuse_penetration",
    "acute_penetration",
    "skew_angle",
    "weld_tensile_strength",
    "base_tensile_strength",
    "weld_length",
    "plate_thickness",
    "tension",
)
ROOT_3 = 3**0.5


def _bead(leg: Any, penetration: Any, s: Any, c: Any, weld: Any, fusion: Any) -> Any:
    leg = leg + np.minimum(penetration, 0)
    penetration = np.maximum(penetration, 0)
    r = penetration / leg
    inner = 2 * s / np.sqrt((1 - c) ** 2 + 4 * s**2) * (leg + penetration) * weld / ROOT_3
    boundary = np.sqrt((4 * s**2 + c**2) * r**2 + 2 * r * c + 1) * leg * fusion / ROOT_3
    return np.where((r < 1 / (4 + 3 * c)) & (inner < boundary), inner, boundary)


def with_numpy(case: Case) -> Answer:
    s, c = np.sin(case["skew_angle"]), np.cos(case["skew_angle"])
    weld, base = case["weld_tensile_strength"], case["base_tensile_strength"]
    fusion = np.minimum(weld, base)
    obtuse = _bead(case["leg_size"], case["obtuse_penetration"], s, -c, weld, fusion)
    acute = _bead(case["leg_size"], case["acute_penetration"], s, c, weld, fusion)
    capacity = 2 * np.minimum(obtuse, acute) * case["weld_length"]
    plate_capacity = case["plate_thickness"] * case["weld_length"] * base
    return capacity, (case["tension"] <= capacity) & (case["tension"] <= plate_capacity)


def _efficalc_bead(side: str, leg: Any, penetration: Any, s: Any, c: Any, weld: Any, fusion: Any) -> Any:
    if float(penetration) < 0:
        leg = ef.Calculation(f"S_{side}", leg + penetration, "mm", "Effective leg")
        penetration = ef.Calculation(f"p_{side}", 0, "mm", "Effective penetration")
    r = ef.Calculation(f"r_{side}", penetration / leg, "", "Ratio of penetration to leg", "Eq. 3-25")
    inner = ef.Calculation(
        f"P_{{I{side}}}",
        2 * s / ef.sqrt(ef.brackets(1 - c) ** 2 + 4 * s**2) * ef.brackets(leg + penetration) * weld / ROOT_3,
        "N/mm",
        "Strength through the weld metal",
        "Eq. 3-24",
    )
    boundary = ef.Calculation(
        f"P_{{B{side}}}",
        ef.sqrt(ef.brackets(4 * s**2 + c**2) * r**2 + 2 * r * c + 1) * leg * fusion / ROOT_3,
        "N/mm",
        "Strength on the fusion line",
        "Eq. 3-25",
    )
    governing = inner if float(r) < 1 / (4 + 3 * float(c)) and float(inner) < float(boundary) else boundary
    return ef.Calculation(f"P_{side}", governing, "N/mm", "Strength of the bead", "Eq. 3-27")


def _efficalc_chain() -> None:
    leg, obtuse_root, acute_root, angle, weld, base, length, thickness, tension = (ef.Input(n, 1.0) for n in INPUTS)
    s = ef.Calculation("s", ef.sin(angle))
    acute_cosine = ef.Calculation("c_a", ef.cos(angle))
    obtuse_cosine = ef.Calculation("c_o", -acute_cosine)
    fusion = ef.Calculation(r"\sigma_f", ef.minimum(weld, base), "MPa", "Strength on the fusion line")
    obtuse = _efficalc_bead("o", leg, obtuse_root, s, obtuse_cosine, weld, fusion)
    acute = _efficalc_bead("a", leg, acute_root, s, acute_cosine, weld, fusion)
    strength = ef.Calculation("P_u", 2 * ef.minimum(obtuse, acute), "N/mm", "Strength of the joint", "Eq. 3-35")
    capacity = ef.Calculation("N_w", strength * length, "N", "Capacity of the welds", result_check=True)
    plate_capacity = ef.Calculation("N_p", thickness * length * base, "N", "Capacity of the plate")
    ef.Comparison(tension, "<=", capacity)
    ef.Comparison(tension, "<=", plate_capacity)


def with_efficalc(case: Case) -> Answer:
    capacity, *comparisons = CalculationRunner(_efficalc_chain, case).calculate_results()
    return capacity.result(), all(comparison.is_passing() for comparison in comparisons)


def efficalc_sheet(case: Case) -> str:
    return ReportBuilder(_efficalc_chain, case).get_html_as_str()


def _openfisca_system() -> TaxBenefitSystem:
    joint = build_entity(key="joint", plural="joints", label="A welded joint", is_person=True)
    system = TaxBenefitSystem([joint])

    def add(name: str, formula: Any = None, *reads: str, kind: type = float) -> None:
        attributes = {"value_type": kind, "entity": joint, "definition_period": DateUnit.YEAR}
        if formula:
            attributes["formula"] = lambda joints, period: formula(*(joints(read, period) for read in reads))
        system.add_variable(type(name, (Variable,), attributes))

    for name in INPUTS:
        add(name)
    add("sine", np.sin, "skew_angle")
    add("acute_cosine", np.cos, "skew_angle")
    add("obtuse_cosine", np.negative, "acute_cosine")
    add("fusion", np.minimum, "weld_tensile_strength", "base_tensile_strength")
    # One variable a bead, where ours has a step for each part: the fewest, and so the fastest, for OpenFisca.
    for side in ("obtuse", "acute"):
        add(side, _bead, "leg_size", f"{side}_penetration", "sine", f"{side}_cosine", "weld_tensile_strength", "fusion")
    add("strength", lambda obtuse, acute: 2 * np.minimum(obtuse, acute), "obtuse", "acute")
    add("capacity", np.multiply, "strength", "weld_length")
    add("plate", lambda t, length, base: t * length * base, "plate_thickness", "weld_length", "base_tensile_strength")
    add("passes", lambda n, welds, plate: (n <= welds) & (n <= plate), "tension", "capacity", "plate", kind=bool)
    return system


_SYSTEM = _openfisca_system()


def with_openfisca(case: Case) -> Answer:
    simulation = SimulationBuilder().build_default_simulation(_SYSTEM, np.size(case["tension"]))
    for name in INPUTS:
        simulation.set_input(name, "2000", np.atleast_1d(case[name]))
    return simulation.calculate("capacity", "2000"), simulation.calculate("passes", "2000")
