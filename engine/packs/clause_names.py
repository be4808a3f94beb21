"""Finds the clause that a citation or an equation's number names, and the checks that compute it."""

from ..messages import InputError, Message, fault, quoted, suggestion
from .library import Library
from .models import Quantity
from .ruleset import files_in_order


def _clauses_by_number(library: Library) -> dict[str, str]:
    """The clause of each numbered equation that is a rule, such as "shiraga:eq-3-24" for "shiraga:3-31"."""
    return {
        f"{source}:{number}": f"{source}:{equation.clause}"
        for source in library.source_names
        for equation in library.source_file(source).equation
        for number in equation.numbers
        if equation.clause and equation.status in ("rule", "same")
    }


def computed_equations(library: Library) -> tuple[str, ...]:
    """The citations by number whose clauses have a formula in some check."""
    numbered = _clauses_by_number(library)
    computed = {key for key in set(numbered.values()) if _checks_citing(library, key)}
    return tuple(number for number, key in numbered.items() if key in computed)


def find_clause(library: Library, name: str) -> tuple[str, str, str]:
    """The clause that `source:clause` or `source:number` names, the check to take it from, and the name of the two.

    Where several checks have the clause, `@check` after the citation chooses among them.
    """
    cited, _, chosen = name.partition("@")
    numbered = _clauses_by_number(library)
    key = cited if _checks_citing(library, cited) else numbered.get(cited.replace(":eq-", ":"), cited)
    hosts = _checks_citing(library, key)
    if not hosts:
        source, _, number = cited.partition(":")
        for equation in library.source_file(source).equation if source in library.source_names else ():
            if number.removeprefix("eq-") in equation.numbers:
                note = equation.note and Message("common.aside", equation.note)
                raise InputError(fault(None, "api.equation-is-no-rule", got=quoted(cited), note=note))
        hint = suggestion(cited, [*numbered.values(), *numbered]) or Message("api.equations-lists-them")
        raise InputError(fault(None, "api.no-such-clause", got=quoted(cited), hint=hint))
    if chosen and chosen not in hosts:
        raise InputError(fault(None, "api.clause-not-in-check", check=quoted(chosen), cite=key, checks=hosts))
    return (key, hosts[0], key) if chosen in ("", hosts[0]) else (key, chosen, f"{key}@{chosen}")


def _checks_citing(library: Library, key: str) -> list[str]:
    """The checks with a formula that cites a clause: those with most such formulas first, then the smallest."""
    ranks = {}
    for check in library.check_names():
        files = [library.rule_file(part) for part in files_in_order(library, check)]
        quantities = [
            each for file in files for part in (file.input, file.rule, file.replace) for each in part.values()
        ]
        if count := sum(has_formula_citing(quantity, key) for quantity in quantities):
            ranks[check] = (-count, len(quantities))
    return sorted(ranks, key=ranks.__getitem__)


def has_formula_citing(quantity: Quantity, key: str) -> bool:
    return any(branch.formula and key in (*quantity.cite, *branch.cite) for branch in quantity.branches)
