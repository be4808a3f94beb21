"""What a case fixes of the exported code: which inputs are given, and what is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..evaluation import Outcome
from ..packs.models import Quantity
from ..plan.nodes import Node
from ..plan.plan import Plan
from .code import identifier

# The keywords of C, C++ and the translated JavaScript, and the lower-case macros of common compilers.
_RESERVED = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch cdecl char char8_t char16_t char32_t class
co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue decltype
default delete do double dynamic_cast else enum errno explicit export extern false far float for friend goto hyper i386
if imaginary inline int interface linux long math_errhandling mutable namespace near new noexcept not not_eq nullptr
operator or or_eq pascal private protected public register reinterpret_cast requires restrict return short signed sizeof
small static static_assert static_cast stderr stdin stdout struct sun switch template this thread_local throw true try
typedef typeid typename typeof union unix unsigned using virtual void volatile wchar_t while xor xor_eq
"""


@dataclass(frozen=True)
class Argument:
    """An input or a result, as a member of a C struct."""

    node: Node
    field: str
    count_field: str  # of a series: the member that holds its number of rows
    unit: str
    choices: tuple[str, ...] = ()
    is_optional: bool = False

    @property
    def name(self) -> str:
        return self.node.name

    @property
    def quantity(self) -> Quantity:
        return self.node.entry.quantity

    @property
    def sort(self) -> str:
        return self.node.type.sort

    @property
    def is_series(self) -> bool:
        return self.node.type.axis is not None


@dataclass(frozen=True)
class Route:
    plan: Plan
    defaults: Mapping[int, float | str | bool]  # by slot
    arguments: Mapping[str, Argument]
    results: Mapping[str, Argument]
    unlisted_names: tuple[str, ...]  # the case's sections that no catalogue lists; exported code reads no names


def route_of(outcome: Outcome) -> Route:
    plan, info, taken = outcome.plan, outcome.ruleset.info, set(_RESERVED.split())

    def member(name: str) -> str:
        field = identifier(name)
        while field in taken:
            field += "_"
        taken.add(field)
        return field

    def argument(name: str, unit: str, *, is_optional: bool = False) -> Argument:
        node = plan.named[name]
        own = [outcome.value(name)] if node.origin == "given" and node.entry.quantity.reader else []
        choices = tuple(dict.fromkeys([*own, *(node.entry.quantity.choices or ())]))
        return Argument(
            node, fields[name], member(f"{name}_count") if node.type.axis else "", unit, choices, is_optional
        )

    wanted = outcome.wanted if outcome.case.want else dict.fromkeys((*info.results, *plan.optional_results), "")
    fields = {name: member(name) for name in dict.fromkeys((*outcome.case.inputs, *wanted))}
    units = {name: plan.named[name].entry.quantity.unit for name in fields}
    arguments = {name: argument(name, units[name]) for name in outcome.case.inputs}
    results = {
        name: argument(name, unit if outcome.case.want else units[name], is_optional=is_optional)
        for name, unit in wanted.items()
        if not (is_optional := not outcome.case.want and name not in info.results) or plan.named[name].possible
    }
    unlisted = tuple(each.choices[0] for each in arguments.values() if each.quantity.reader == "section")
    return Route(plan, outcome.frame.program.defaults, arguments, results, unlisted)
