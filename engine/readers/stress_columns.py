"""The six components of stress, known by their headings, so that a solver's order of them is no matter."""

import re
from collections.abc import Sequence

from ..messages import InputError, built_in_table, fault, quoted
from .headings import Heading, matching_columns

COMPONENTS = ("sxx", "syy", "szz", "sxy", "sxz", "syz")
HEADINGS: dict[str, list[str]] = built_in_table("headings")["field"]
_STRESS = r"(?:s|sig|sigma|stress|σ|τ|tau|応力度?)"
_COMPONENT = re.compile(
    rf"(?<![a-z\d]){_STRESS}[ _.:-]?(?P<after>[xyz]{{1,2}}|[123]{{2}})(?![a-z\d])"
    r"|^t?(?P<alone>[xyz]{2})$|(?<![a-z\d])(?P<before>[xyz]{1,2})[ _-]?(?:stress|応力)"
)
_AXES = str.maketrans("123", "xyz")


def component_of(heading: Heading) -> str | None:
    """The component that a heading such as SXZ, S-S13, sigma_zx or τzx (MPa) names."""
    found = _COMPONENT.search(heading.bare_name.casefold())
    if not found:
        return None
    axes = sorted((found["after"] or found["alone"] or found["before"]).translate(_AXES))
    return f"s{axes[0]}{axes[-1]}"


def stress_columns(headings: Sequence[Heading]) -> list[int] | None:
    """The columns of the components, in the order of `COMPONENTS`, if each heads exactly one."""
    named = [component_of(heading) for heading in headings]
    return [named.index(name) for name in COMPONENTS] if all(named.count(name) == 1 for name in COMPONENTS) else None


def in_component_order(headings: Sequence[Heading] | None, columns: list[int]) -> list[int]:
    """The chosen columns, put in order if they are six stresses. Headings that say otherwise are refused."""
    if headings is None or len(columns) != len(COMPONENTS):
        return columns
    chosen = [headings[column] for column in columns]
    if order := stress_columns(chosen):
        return [columns[position] for position in order]
    if any(map(component_of, chosen)):
        for heading, expected in zip(chosen, COMPONENTS, strict=True):
            if component_of(heading) not in (None, expected) or _has_another_role(heading):
                raise InputError(fault(None, "readers.other-component", heading=quoted(str(heading)), role=expected))
    return columns


def _has_another_role(heading: Heading) -> bool:
    others = (name for role, names in HEADINGS.items() if role not in COMPONENTS for name in names)
    is_invariant = re.search(r"mises|seqv|tresca|press|princ|ミーゼス|相当|主応力", heading.name.casefold()) is not None
    return heading.is_time or is_invariant or any(matching_columns([heading], name) for name in others)
